"""What must hold at every crossing, whatever the firmware thinks."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from npr.tools.monitor.history import History, Span, Spans
from npr.tools.site.model import Crossing, Site

# A design measures from the first axle to the road's middle. The front reaches its edge sooner.
WARNING_ALLOWANCE_S = 0.5
_FLASH_GAP_S = 0.6  # with one red out, a road signal is dark for half of each second
_LOSS_SHOWN_S = 1.5
_REOPENING_SLACK_S = 5.0


class Breach(NamedTuple):
    rule: str
    time_s: float
    text: str


class Passage(NamedTuple):
    """One occupation of the road, with what was measured for it."""

    crossing: str
    arrived_s: float
    left_s: float | None
    warning_from_s: float | None  # None if the reds were not on at every road signal
    booms_down_s: float | None

    @property
    def warning_s(self) -> float:
        return 0 if self.warning_from_s is None else self.arrived_s - self.warning_from_s


class Rules:
    def __init__(self, site: Site, crossing: Crossing, history: History, jitter_s: float) -> None:
        """`jitter_s` is how wrongly a run in real time may have timed what it saw."""
        self._site, self._crossing, self._history, self._jitter_s = (
            site,
            crossing,
            history,
            jitter_s,
        )
        gap_s = _FLASH_GAP_S + jitter_s
        by_signal = [
            [*history.when(f"red.{name}.left"), *history.when(f"red.{name}.right")]
            for name in crossing.road_signals
        ]
        self._red_lit = Spans(span for spans in by_signal for span in spans)
        self._any_red = Spans(self._red_lit, gap_s)
        # The road is warned while the warning runs, and every road signal takes part in it.
        self._warned = Spans([*self._any_red, *history.when("bell")], gap_s)
        for spans in by_signal:
            lit = Spans(spans, gap_s)
            self._warned &= Spans(Span(max(0, on_s - gap_s), off_s + gap_s) for on_s, off_s in lit)
        self._down = ~self._any_boom("up", "lowering", "raising", "halted")
        self._occupied = history.when("road_occupied")

    def passages(self) -> Iterator[Passage]:
        for arrived_s, left_s in self._occupied:
            warned, down = self._warned.at(arrived_s), self._down.at(arrived_s)
            yield Passage(
                self._crossing.name,
                arrived_s,
                left_s if left_s < math.inf else None,
                warned.start_s if warned else None,
                down.start_s if down and self._crossing.booms else None,
            )

    def breaches(self) -> Iterator[Breach]:
        yield from self._warning_time()
        yield from self._road_closed_under_train()
        yield from self._pre_warning()
        yield from self._release_delay()
        yield from self._lights()
        yield from self._signals()
        yield from self._losses_shown()
        yield from self._reopening()

    def _any_boom(self, *states: str) -> Spans:
        booms = self._crossing.booms
        return Spans(span for name in booms for span in self._history.when(f"boom.{name}", *states))

    def _longer(self, spans: Spans, than_s: float) -> list[Span]:
        return self._history.lasting(spans, than_s + self._jitter_s)

    def _warning_time(self) -> Iterator[Breach]:
        needed_s = self._crossing.secured_s
        for passage in self.passages():
            if passage.warning_s < needed_s - WARNING_ALLOWANCE_S - self._jitter_s:
                text = (
                    f"a train came after {passage.warning_s:.2f} s of warning, not {needed_s:g} s"
                )
                yield Breach("warning_time", passage.arrived_s, text)

    def _road_closed_under_train(self) -> Iterator[Breach]:
        # The last flash of a signal with one red out may have ended a gap before the run did.
        for start_s, _ in self._history.lasting(self._occupied & ~self._warned, 0):
            if start_s < self._history.end_s - _FLASH_GAP_S:
                yield Breach("reds_under_train", start_s, "a road signal was dark under a train")
        for start_s, _ in self._occupied & ~self._down:
            yield Breach("booms_down", start_s, "a boom was not down under a train")

    def _pre_warning(self) -> Iterator[Breach]:
        needed_s = self._crossing.pre_warning_s
        # A jammed boom rises when it is freed, which is not the controller's doing.
        freed_s = [
            time_s
            for time_s, change in self._history.series("fault")
            if change["fault"] in ("boom_stuck", "crank") and not change["on"]
        ]
        raising = Spans(span for span in self._any_boom("raising") if span.start_s not in freed_s)
        for fell_s, _ in self._any_boom("lowering"):
            warned = self._warned.at(fell_s)
            from_s = warned.start_s if warned else fell_s
            # Booms that have begun to rise invite the traffic on, so the count starts again.
            if rose := raising.last_from(fell_s):
                from_s = max(from_s, rose.start_s)
            if fell_s - from_s < needed_s - self._jitter_s - 1e-6:
                text = (
                    f"a boom fell after {fell_s - from_s:.2f} s of pre-warning, not {needed_s:g} s"
                )
                yield Breach("pre_warning", fell_s, text)

    def _release_delay(self) -> Iterator[Breach]:
        points, needed_s = self._crossing.passage.points, self._crossing.release_delay_s
        axles = Spans(span for name in points for span in self._history.when(f"axles.{name}"))
        for rose_s, _ in self._any_boom("raising"):
            last = axles.last_from(rose_s)
            if last and rose_s - last.end_s < needed_s - self._jitter_s - 0.01:
                waited_s = max(0, rose_s - last.end_s)
                text = f"a boom rose {waited_s:.2f} s after the last axle, not {needed_s:g} s"
                yield Breach("release_delay", rose_s, text)

    def _lights(self) -> Iterator[Breach]:
        not_up = self._any_boom("lowering", "down", "raising", "halted")
        for start_s, _ in self._longer(not_up & ~self._any_red, _FLASH_GAP_S):
            yield Breach("reds_with_booms", start_s, "a boom was not upright, and no red was lit")
        for start_s, _ in self._longer(self._history.when("white") & self._red_lit, 0.02):
            yield Breach("white_with_red", start_s, "the white light showed with a red")

    def _signals(self) -> Iterator[Breach]:
        napaka = self._history.when("status", "napaka")
        for signal in self._site.signals:
            if self._crossing in self._site.covered_by(signal):
                proceed = self._history.when(f"signal.{signal.name}", "proceed")
                for start_s, _ in self._longer(proceed & napaka, 0):
                    text = f"signal {signal.name} showed proceed under napaka"
                    yield Breach("proceed_under_napaka", start_s, text)

    def _losses_shown(self) -> Iterator[Breach]:
        history = self._history
        lost_a, lost_b = history.when("alive.A", False), history.when("alive.B", False)
        hidden = [
            (lost_a & history.when("status", "ok"), "channel A"),
            (lost_b & history.when("status", "ok"), "channel B"),
            (lost_a & lost_b & history.when("status", "ok", "motnja"), "both channels"),
        ]
        for spans, what in hidden:
            for start_s, _ in self._longer(spans, _LOSS_SHOWN_S):
                yield Breach("loss_shown", start_s, f"the station did not show the loss of {what}")

    def _reopening(self) -> Iterator[Breach]:
        history, crossing = self._history, self._crossing
        reasons = (
            history.when("train_near") | history.when("key_close") | ~history.when("route", "none")
        )
        releases_s = history.accepted("release")
        # An announced train is waited for until it passes, or a reset says that there is none.
        arrivals_s = sorted([span.start_s for span in self._occupied] + history.accepted("reset"))
        reasons |= _until(history.accepted("close"), releases_s)
        reasons |= _until(history.accepted("set_route", "close_for_train"), arrivals_s)
        # After a reset or a repair, the booms need their time again.
        mended_s = history.accepted("reset") + [
            t for t, f in history.series("fault") if not f["on"]
        ]
        reasons |= Spans(Span(time_s, time_s + 0.001) for time_s in mended_s)
        allowed_s = crossing.release_delay_s + crossing.raising_s + _REOPENING_SLACK_S
        for start_s, _ in self._longer(self._any_red & ~reasons, allowed_s):
            yield Breach(
                "reopening", start_s + allowed_s, "the road stayed closed with no train near"
            )


def _until(starts_s: list[float], ends_s: list[float]) -> Spans:
    return Spans(
        Span(start_s, next((end_s for end_s in ends_s if end_s > start_s), math.inf))
        for start_s in starts_s
    )
