"""Driver's signals and exit booms, against the distances and times that they need."""

from collections.abc import Iterator

from npr.tools.design import pl
from npr.tools.design.check.findings import Finding, amount
from npr.tools.design.check.strike_in import approaches
from npr.tools.design.check.survey import DIRECTIONS, Survey
from npr.tools.design.fittings import SIGHTING_S
from npr.tools.files.site.design_inputs import Design, PlDesign


def check(survey: Survey) -> Iterator[Finding]:
    crossing, design = survey.crossing, survey.design
    if crossing.driver_signal_m:
        yield from _driver_signals(survey, crossing.driver_signal_m)
    if design and crossing.exit_booms:
        yield from _exit_booms(survey, design)
    elif isinstance(design, PlDesign) and design.exit_barriers:
        text = "the crossing lists no exit_booms, so all its booms fall together"
        yield survey.note("design.exit_barriers", text)


def _driver_signals(survey: Survey, signal_m: float) -> Iterator[Finding]:
    if not survey.site.model:
        other_way = "lower the line speed and its" if survey.own_braking_m else "give the line's"
        yield survey.at_least(
            "driver_signal_m, against the braking distance", signal_m,
            survey.own_braking_m or survey.braking_m, "m",
            fix=f"raise driver_signal_m, or {other_way} braking_distance_m",
        )  # fmt: skip
    # It shows protected only once the reds flash, which is after any advance.
    needs_s = (0 if survey.site.model else SIGHTING_S) + survey.crossing.advance_s
    for direction in DIRECTIONS:
        for rule in approaches(survey, direction):
            point = survey.entry_name(rule.section, direction)
            has_m = survey.stretch(rule.section, direction).entry_m - signal_m
            place = survey.or_farther(signal_m + needs_s * survey.speed_m_s, direction)
            yield survey.at_least(
                f"Driver's signal for {direction} trains: the run to it from {point}",
                has_m / survey.speed_m_s, needs_s, "s",
                fix=f"move {point} to {place}, or lower driver_signal_m",
            )  # fmt: skip


def _exit_booms(survey: Survey, design: Design) -> Iterator[Finding]:
    crossing = survey.crossing
    if isinstance(design, PlDesign):
        yield survey.agrees(
            "exit_barriers", str(design.exit_barriers).lower(),
            f"exit booms {', '.join(crossing.exit_booms)}", same=design.exit_barriers, safe=False,
        )  # fmt: skip
    else:
        # npr knows no other rule for exit booms. A Polish design has both of these already.
        down_s = crossing.booms_down_s + pl.MIN_DOWN_BEFORE_TRAIN_S
        for subject, needs_s in (
            ("exit booms", pl.MIN_WARNING_WITH_EXIT_BARRIERS_S),
            (f"every boom down {pl.MIN_DOWN_BEFORE_TRAIN_S} s before the train", down_s),
        ):
            yield survey.at_least(
                f"secured_s, with {subject}, by the Polish rule", crossing.secured_s, needs_s, "s",
                fix="raise secured_s",
            )  # fmt: skip
    zone_m = pl.danger_zone_m(design.crossing_length_m)
    yield survey.at_least(
        f"Exit booms: from the first red to their fall, for a {pl.VEHICLE_M} m vehicle to run "
        f"{amount(zone_m, 'm')} at {pl.VEHICLE_M_PER_S} m/s",
        crossing.booms_down_s - crossing.lowering_s, zone_m / pl.VEHICLE_M_PER_S, "s",
        fix="raise exit_delay_s or pre_warning_s",
    )  # fmt: skip
    if not crossing.obstacle_detector:
        text = "with no obstacle_detector, they shut in a vehicle that is later or slower than that"
        yield survey.note("Exit booms", text)
