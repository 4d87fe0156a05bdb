"""The self-test of the station's watchdog relay. No input reads it back, so a person must look."""

import threading
from collections.abc import Callable, Iterator
from typing import NamedTuple

from npr.firmware.signals import STATION_WATCHDOG_MS, Image, station_outputs
from npr.hal.board import Board
from npr.tools.files.errors import InputError
from npr.tools.files.rig.model import Unit
from npr.tools.install.selftest.probe import Probe
from npr.tools.install.selftest.report import Finding
from npr.tools.install.selftest.steps import HIGH, TOGGLING, Levels
from npr.tools.install.wiring import pin_name

_SETTLE_MS = 1000  # the outputs must have fallen by then
_PATIENCE_MS = 120_000  # a signal is not left at proceed for someone who has gone away
_BEAT = {"heartbeat": TOGGLING}


class Look(NamedTuple):
    driven: Levels  # every other output is low
    question: str
    fault: str  # if the answer is no


class StationTest:
    """The caller closes the board, which switches every output off."""

    def __init__(
        self,
        board: Board,
        image: Image,
        unit: Unit,
        say: Callable[[str], None],
        ask: Callable[[str], bool | None],
    ) -> None:
        """`ask` may take its time, and gives None if there is nobody to answer."""
        self._probe = Probe(board, image | {"watchdog_ms": STATION_WATCHDOG_MS})
        self._outputs = [name for name in station_outputs(image) if name in unit.pins]
        self._inputs = (
            "the interlocking's contacts" if image.get("external") else "the sections' inputs"
        )
        self._unit, self._say, self._ask = unit, say, ask

    def run(self) -> list[Finding]:
        if not self._probe.levels["bus_ok"]:
            return [
                Finding("fault", "the bus is stuck, or an expander does not answer: try i2cdetect"),
                Finding("untested", "every output and input, until the bus works"),
            ]
        if faults := self._faults(self._relay_looks()):
            return [*faults, Finding("untested", "the outputs, until the relay works")]
        findings = [Finding("ok", "the relay holds on the heartbeat, and drops without it")]
        for name in self._outputs:
            passes = Finding("ok", f"{self._spell(name)} passes through the relay")
            findings += self._faults(self._output_looks(name)) or [passes]
        return [
            *findings,
            Finding("untested", f"the drop time, but by eye: set it to {STATION_WATCHDOG_MS} ms"),
            Finding("untested", f"{self._inputs}: use --watch"),
        ]

    def watch(self, keep_going: Callable[[], bool]) -> None:
        self._probe.watch(keep_going, self._spell, self._say)

    def _relay_looks(self) -> Iterator[Look]:
        down = "Is the watchdog relay down?"
        yield Look({}, f"Everything is off. {down}", "the relay is up with no heartbeat")
        yield Look(
            {"heartbeat": HIGH},
            f"The heartbeat is held high. {down}",
            "a steady level lifts the relay, so a hung station would hold it up",
        )
        yield Look(
            _BEAT,
            "The heartbeat is running. Is the watchdog relay up, and steady?",
            f"output {self._spell('heartbeat')} is open, or its watchdog relay does not hold",
        )
        yield Look(
            {},
            f"The heartbeat stopped 1 s ago. {down}",
            f"the relay does not drop within 1 s: set it to {STATION_WATCHDOG_MS} ms",
        )

    def _output_looks(self, name: str) -> Iterator[Look]:
        on, off = _questions(name)
        output = f"output {self._spell(name)}"
        yield Look(_BEAT | {name: HIGH}, f"{name} is on. {on}", f"{output} is open or swapped")
        yield Look(
            {name: HIGH},
            f"The heartbeat stopped 1 s ago, with {name} on. {off}",
            f"{output} does not pass through the watchdog relay",
        )

    def _faults(self, looks: Iterator[Look]) -> list[Finding]:
        faults = [Finding("fault", look.fault) for look in looks if not self._is_seen(look)]
        self._probe.drive({})
        return faults

    def _is_seen(self, look: Look) -> bool:
        probe = self._probe
        beating = look.driven.get("heartbeat") == TOGGLING
        stopping = probe.beating and not beating
        probe.drive(look.driven)
        probe.run(_SETTLE_MS - (probe.board.now_ms() - probe.beat_ms if stopping else 0))
        # The heartbeat comes from this thread, so another waits for the answer.
        answers: list[bool | None] = []
        threading.Thread(
            target=lambda: answers.append(self._ask(look.question)), daemon=True
        ).start()
        probe.run(_PATIENCE_MS, until=lambda: bool(answers))
        if not answers or answers[0] is None:
            raise InputError(
                "no answer came, so the test has ended with every output off",
                "run it at a terminal, and answer each question within 2 minutes",
            )
        return answers[0]

    def _spell(self, signal: str) -> str:
        return f"{signal} ({pin_name(self._unit.pins[signal])})"


def _questions(output: str) -> tuple[str, str]:
    """While it is on, and once the watchdog relay has dropped."""
    kind, _, signal = output.partition(".")
    if kind == "signal":
        return f"Does signal {signal} alone show proceed?", f"Is signal {signal} at stop?"
    if kind == "departure_free":
        return "Are departures free, with every signal at stop?", "Are departures blocked?"
    return (
        f"At the interlocking, is {output} closed, and no other contact from the station?",
        f"At the interlocking, is {output} open?",
    )
