"""The contacts between a crossing and an outside interlocking, and what can befall each."""

from collections.abc import Callable

from npr.tools.lab.crossing.cabinet import Faults
from npr.tools.lab.trace.trace import Trace


class Contacts:
    def __init__(self, trace: Trace, faults: Faults, moved: Callable[[str, bool], None]) -> None:
        self.closed: dict[str, bool] = {}  # as the far end of each wire finds it
        self._driven: dict[str, bool] = {}
        self._trace, self._faults, self._moved = trace, faults, moved

    def __getitem__(self, name: str) -> bool:
        return self.closed.get(name, False)

    def drive(self, name: str, closed: bool) -> None:
        self._driven[name] = closed
        # A contact can weld only while it is closed.
        closed = closed or (self[name] and bool(self._faults["contact_welded", name]))
        closed = closed and not self._faults["contact_broken", name]
        if self.closed.get(name) != closed:
            self.closed[name] = closed
            self._trace.show(None, f"contact.{name}", closed)
            self._moved(name, closed)

    def follow_faults(self) -> None:
        for name, closed in self._driven.items():
            self.drive(name, closed)
