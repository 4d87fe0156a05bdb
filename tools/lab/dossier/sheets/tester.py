"""Plays one test in the simulator, and writes down each thing that is done."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from npr.firmware.commands import RESET_AFTER_AXLE_MS
from npr.tools.files.scenario.model import FaultEvent, Scenario
from npr.tools.files.site.model import Crossing, Site
from npr.tools.lab.dossier.sheets.expected import Action, read_steps
from npr.tools.lab.dossier.sheets.sheet import Sheet, Subject
from npr.tools.lab.verify.desk import Desk

LONGEST_WAIT_S = 7200  # a site's timers run for an hour at most
_LOOK_EVERY_S = 0.5
_PAUSE_S = 2
_TO_SHOW_S = 4  # by then the station shows any fault that needs no warning to be found


class NeverCameError(Exception):
    """The test cannot go on. The text is what it waited for."""


class Tester(Desk):
    def __init__(self, site: Site) -> None:
        super().__init__(site)
        self.site = site
        self.actions: list[Action] = []
        self.cycle_s = max(map(_cycle_s, site.crossings))
        self.patience_s = 30 + 2 * self.cycle_s
        self.wait(_PAUSE_S)  # or the white light's first flash would look like a result

    def step(self, text: str, *, timed_from_its_effect: bool = False) -> None:
        self.actions.append(Action(self.now_s, text, timed_from_its_effect))

    def command(self, do: str, **keys: object) -> None:
        self.order(do, 0.001, **keys)
        self.wait(_PAUSE_S)

    @contextmanager
    def fault(
        self, fault: str, crossing: Crossing | None = None, target: str | None = None
    ) -> Iterator[None]:
        """It is repaired at the end of the block."""
        keys = {"fault": fault, "target": target, "crossing": crossing and crossing.name}
        event = FaultEvent.model_validate({"at_s": self.later(0.001), "do": "fault", **keys})
        self.book(event)
        self.wait(_TO_SHOW_S)
        yield
        self.simulator.stage.repair(event)
        # The monitor replays the run to prove an excuse, and must find the repair in it.
        lasted = {"for_s": round(self.now_s - event.at_s, 3)}
        self.events[self.events.index(event)] = event.model_copy(update=lasted)

    def try_fault(
        self, do: str, undo: str, fault: str, crossing: Crossing | None, target: str | None = None
    ) -> None:
        """Two steps: cause it, and clear it."""
        were_open = [each for each in self.site.crossings if not self.warns(each)]
        self.step(f"{do}.")
        with self.fault(fault, crossing, target):
            closed = [each for each in were_open if self.warns(each)]
            self.let_close(*closed)
        self.step(f"{undo}, then acknowledge.")
        if closed:
            self.await_open_road(*closed)
        self.acknowledge()

    def release(self, crossing: Crossing) -> None:
        self.step("Give release.")
        self.command("release", crossing=crossing.name)
        self.await_open_road()

    def acknowledge(self) -> None:
        """Once the station has seen that the cause is gone."""
        self.wait(_TO_SHOW_S)
        self.command("acknowledge")

    def reset(self, *, after_movement: bool = False) -> None:
        quiet_s = RESET_AFTER_AXLE_MS // 1000
        self.wait(quiet_s + _PAUSE_S if after_movement else _TO_SHOW_S)
        when = f"At least {quiet_s} s later, with" if after_movement else "With"
        self.step(f"{when} the track empty, give reset. Acknowledge once the road is open.")
        self.command("reset", reason="commissioning")
        self.await_open_road()
        self.acknowledge()

    def await_(self, what: str, came: Callable[[], bool], within_s: float | None = None) -> None:
        give_up_s = self.later(min(within_s or self.patience_s, LONGEST_WAIT_S))
        while not came():
            if self.now_s >= give_up_s:
                raise NeverCameError(what)
            self.wait(_LOOK_EVERY_S)
        self.wait(_PAUSE_S)

    def await_secured(self, *crossings: Crossing) -> None:
        self.await_(
            "the crossing to be secured",
            lambda: all(self.shown(each.name, "secured") for each in crossings),
        )

    def await_open_road(self, *crossings: Crossing) -> None:
        self.await_(
            "the road to open",
            lambda: not any(self.warns(each) for each in crossings or self.site.crossings),
        )

    def let_close(self, *crossings: Crossing) -> None:
        """For a closing with a fault, which the station may never show as secured."""
        self.wait(max(map(_closing_s, crossings), default=0))

    def warns(self, crossing: Crossing) -> bool:
        return bool(self.shown(crossing.name, "warning"))


class Test(NamedTuple):
    subject: Subject
    script: Callable[[Tester], None]

    def play(self, site: Site, number: int) -> Sheet:
        tester, stopped_by = Tester(site), None
        try:
            self.script(tester)
        except NeverCameError as awaited:
            stopped_by = str(awaited)
        played = {"trains": tuple(tester.trains), "events": tuple(tester.events)}
        scenario = Scenario(site=site.name, duration_s=tester.now_s).model_copy(update=played)
        outcome = tester.simulator.conclude(scenario)
        steps = list(read_steps(tester.actions, outcome, self.subject))
        return Sheet(number, self.subject, steps, outcome, stopped_by)


def at(site: Site, crossing: Crossing) -> str:
    """For a title or an action. A site's only crossing needs no name."""
    return f" at {crossing.name}" if len(site.crossings) > 1 else ""


def _cycle_s(crossing: Crossing) -> float:
    holds_s = [rule.hold_s or 0 for rule in crossing.signal_rules]
    return max([_closing_s(crossing), *holds_s]) + crossing.release_delay_s + crossing.raising_s


def _closing_s(crossing: Crossing) -> float:
    return max(crossing.secured_s, crossing.booms_down_s)
