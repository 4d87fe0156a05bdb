"""The wired vote for a crossing's optional equipment, and what an onlooker sees of it."""

from collections.abc import Callable

from npr.firmware.signals import Image

Levels = dict[str, bool]

# These take every live channel, and are off with none. For the others, either channel will do.
_NEED_BOTH = ("no_preempt", "booms_down", "protected")
_VOTED_ELSEWHERE = ("hold_exit", "healthy", "confirmed")


class Fittings:
    def __init__(self, crossing: Image, show: Callable[[str, bool | str], None]) -> None:
        names = [name for each in crossing.get("fittings", ()) for name in each["outputs"]]
        self.names = [name for name in names if name not in _VOTED_ELSEWHERE]
        self._show = show

    def vote(self, first: Levels, last: Levels) -> None:
        fed = {
            name: (all if name in _NEED_BOTH else any)((first[name], last[name]))
            for name in self.names
        }
        for name, on in fed.items():
            if name == "no_preempt":
                self._show("preempt", not on)
            elif name.startswith("driver_signal."):
                aspect = "protected" if fed["protected"] else "unprotected"
                self._show(name, aspect if on else "dark")
            elif name != "protected":
                self._show(name, on)
