"""The rules that tie a signal to the crossing: where their sections lie, and the hold."""

import math
from collections.abc import Iterator

from npr.tools.design.check.findings import Finding, amount
from npr.tools.design.check.strike_in import approaches, counted, not_too_long, strike_in
from npr.tools.design.check.survey import SAME_PLACE_M, Survey
from npr.tools.files.site import rules
from npr.tools.files.site.holds import hold_s
from npr.tools.files.site.layout import stoppable_m_s
from npr.tools.files.site.model import Signal


class SignalCheck:
    def __init__(self, survey: Survey, rule: rules.SignalRule, rule_name: str) -> None:
        self._survey, self._rule = survey, rule
        self._signal: Signal = survey.site.signal(rule.signal)
        self._direction = self._signal.direction
        self._signal_m = survey.before_m(self._signal.km, self._direction)
        self._subject = f"{rule_name} {rule.signal}"

    def check(self) -> Iterator[Finding]:
        if self._signal_m <= self._survey.edge_m:
            inside = amount(self._survey.edge_m - self._signal_m, "m")
            yield self._fail(f"the signal stands {inside} past the road's edge", "km or direction")
            return
        match self._rule:
            case rules.CountedEntry(section=section):
                yield from counted(self._survey, self._subject, section, self._direction)
                yield from self._room_to_brake(section)
                yield from self._hold()
            case rules.DistantExit(section=section):
                yield from self._beyond_signal(section)
                yield from self._reported_strike_in(section)
            case rules.HeldExit(section=section):
                yield from self._before_signal(section)
                yield from self._hold()
            case rules.RunningEntry() as rule:
                yield from self._running_entry(rule)
            case _:
                yield from self._line_signal()

    def _fail(self, text: str, keys: str) -> Finding:
        return self._survey.fail(self._subject, text, fix=f"correct {keys}")

    def _hold(self) -> Iterator[Finding]:
        survey = self._survey
        held_s = hold_s(survey.site, survey.crossing, self._rule)
        run_s = self._signal_m / survey.speed_m_s
        yield survey.at_least(
            f"{self._subject}: held {amount(held_s, 's')}, then {amount(run_s, 's')} to the road",
            held_s + run_s, survey.warning_s, "s", rounding=survey.rounding_s,
            fix=f"raise hold_s to {amount(survey.warning_s - run_s, 's')} or more",
        )  # fmt: skip
        yield from not_too_long(survey, f"{self._subject}, held", held_s + run_s)

    def _reported_strike_in(self, section: str) -> Iterator[Finding]:
        survey, direction = self._survey, self._direction
        entry_m = survey.stretch(section, direction).entry_m
        place = survey.entry_name(section, direction)
        yield from strike_in(survey, self._subject, place, entry_m, direction)

    def _on_its_track(self, section: str) -> Iterator[Finding]:
        tracks = self._survey.site.section(section).tracks
        if tracks and self._signal.track not in tracks:
            yield self._fail(f"{section} is not on the signal's track", "section, track or tracks")

    def _before_signal(self, section: str) -> Iterator[Finding]:
        yield from self._on_its_track(section)
        past_m = self._signal_m - self._survey.stretch(section, self._direction).exit_m
        if past_m > SAME_PLACE_M:
            text = f"{section} must lie before the signal, but ends {amount(past_m, 'm')} past it"
            yield self._fail(text, "the rule's sections")

    def _beyond_signal(self, section: str) -> Iterator[Finding]:
        yield from self._on_its_track(section)
        early_m = self._survey.stretch(section, self._direction).entry_m - self._signal_m
        if early_m > SAME_PLACE_M:
            text = f"{section} must lie past the signal, but starts {amount(early_m, 'm')} before"
            yield self._fail(text, "the rule's section")

    def _room_to_brake(self, section: str) -> Iterator[Finding]:
        survey = self._survey
        room_m = survey.stretch(section, self._direction).entry_m - self._signal_m
        needs_m = survey.braking_m
        if room_m <= 0:
            text = f"{section} must start before the signal, not {amount(-room_m, 'm')} past it"
            yield self._fail(text, "the rule's section")
        elif room_m < needs_m and survey.own_braking_m is None:  # or `braking` judges it
            yield survey.note(
                self._subject,
                f"a train has {amount(room_m, 'm')} from starting the warning to the signal, and "
                f"needs {amount(needs_m, 'm')} to stop: it overruns if the signal is put back",
            )

    def _running_entry(self, rule: rules.RunningEntry) -> Iterator[Finding]:
        survey, direction = self._survey, self._direction
        yield from self._reported_strike_in(rule.section)
        if rule.point:
            point_m = survey.before_m(survey.site.point_km(rule.point), direction)
            yield from strike_in(survey, self._subject, rule.point, point_m, direction)
        entry_m, exit_m = survey.stretch(rule.section, direction)
        for siding in survey.site.sidings:
            switch_m = survey.before_m(siding.joins_km, direction)
            if siding.direction == direction and exit_m < switch_m < entry_m:
                place = f"siding {siding.name}"
                yield from strike_in(survey, self._subject, place, switch_m, direction)
            elif siding.direction == direction and self._signal_m < switch_m <= exit_m:
                yield from self._siding_speed(siding.name, switch_m - self._signal_m)
        for section in (rule.section, *rule.nearer):
            yield from self._before_signal(section)
        # A train that stands where no section sees it would be cleared over an open road.
        nearer = sorted((survey.stretch(name, direction) for name in rule.nearer), reverse=True)
        for next_m, end_m in [*nearer, (self._signal_m, self._signal_m)]:
            if exit_m - next_m > SAME_PLACE_M:
                unseen = amount(exit_m - next_m, "m")
                text = f"{unseen} between {rule.section} and the signal lie in no section"
                yield self._fail(text, "nearer, so that it covers all the way")
            exit_m = min(exit_m, end_m)
        yield from self._room_to_brake(rule.section)
        yield from self._hold()

    def _siding_speed(self, name: str, room_m: float) -> Iterator[Finding]:
        """Its train is first seen at the switch, where it puts back a signal that had cleared."""
        most_kmh = math.floor(3.6 * stoppable_m_s(room_m))
        if most_kmh < self._survey.site.line_speed_kmh:
            yield self._survey.note(
                self._subject,
                f"a train that leaves siding {name} above {most_kmh} km/h cannot stop at the "
                "signal, and gets a short warning",
            )

    def _line_signal(self) -> Iterator[Finding]:
        survey, direction = self._survey, self._direction
        sections = [rule.section for rule in approaches(survey, direction)]
        if not sections:
            text = f"it starts no warning, and no approach rule announces {direction} trains"
            yield survey.fail(self._subject, text, fix="add that rule, or choose another for it")
        for section in sections:
            yield survey.at_least(
                f"{self._subject}: stands before {section}",
                self._signal_m - survey.stretch(section, direction).entry_m, 0, "m",
                fix="move the signal out of the section, or give it counted_entry",
            )  # fmt: skip
