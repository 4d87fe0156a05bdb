"""A crossing's times and battery against its rules, and the design's inputs against the site."""

from collections.abc import Iterator

from npr.tools.design import cz, pl
from npr.tools.design.check.findings import Finding, amount, lacks
from npr.tools.design.check.survey import SAME_PLACE_M, Survey
from npr.tools.files.site.design_inputs import CzDesign, LoadBattery, PlDesign, SiDesign
from npr.tools.files.site.rules import CountedEntry, RunningEntry

BATTERY_HOURS = 8


def check(survey: Survey) -> Iterator[Finding]:
    crossing, design = survey.crossing, survey.design
    if crossing.booms:
        exits = " + the exit booms' delay and lowering" * bool(crossing.exit_booms)
        yield _booms_down(survey, 0, f"secured_s, against pre-warning + lowering{exits}")
    if crossing.long_warning_s <= crossing.secured_s:
        yield survey.note("long_warning_s", "it is within secured_s: every train will raise motnja")
    if design is None or survey.sheet is None:
        return
    yield survey.at_least(
        "secured_s, against the design's warning_s", crossing.secured_s,
        survey.results["warning_s"], "s", rounding=survey.rounding_s, fix="raise secured_s",
    )  # fmt: skip
    if isinstance(design, CzDesign):
        yield from _czech(survey, design)
    elif not crossing.booms:
        text = f'the "{design.rules}" calculation is for barriers, and the crossing has none'
        yield survey.fail("design.rules", text, fix='list its booms, or use rules = "cz"')
    elif isinstance(design, SiDesign):
        yield from _slovenian(survey, design)
    else:
        yield from _polish(survey)
    yield from _battery(survey, design)
    yield from (survey.note("Design", note) for note in survey.sheet.notes)


def _booms_down(survey: Survey, reserve_s: float, subject: str, rounding_s: float = 0) -> Finding:
    crossing = survey.crossing
    times = "pre_warning_s" + ", exit_delay_s" * bool(crossing.exit_booms)
    return survey.at_least(
        subject, crossing.secured_s, crossing.booms_down_s + reserve_s, "s",
        rounding=rounding_s, fix=f"raise secured_s, or shorten {times} or lowering_s",
    )  # fmt: skip


def _pre_warning(survey: Survey, needs_s: float) -> Finding:
    has_s = survey.crossing.pre_warning_s
    return survey.at_least("pre_warning_s", has_s, needs_s, "s", fix="raise pre_warning_s")


def _lowering(survey: Survey, limit_s: float, fix: str = "use faster booms") -> Finding:
    return survey.at_most("lowering_s", survey.crossing.lowering_s, limit_s, "s", fix=fix)


def _slovenian(survey: Survey, design: SiDesign) -> Iterator[Finding]:
    results = survey.results
    yield _pre_warning(survey, results["pre_warning_s"])
    yield _lowering(survey, design.lowering_s, "give the design the booms' real lowering_s")
    # What is left of the reserve once the design has rounded its own pre-warning up.
    reserve_s = results["warning_s"] - results["pre_warning_s"] - design.lowering_s
    subject = f"secured_s, with {amount(reserve_s, 's')} of reserve after the booms are down"
    yield _booms_down(survey, reserve_s, subject, survey.rounding_s)
    yield survey.at_least(
        "secured_s, against the slowest road user", survey.crossing.secured_s,
        results["clear_crossing_s"], "s", fix="raise secured_s, and reserve_s in the design",
    )  # fmt: skip
    if (stated_m := design.entry_signal_m) is None:
        return
    rules = survey.crossing.signal_rules
    entries = [rule for rule in rules if isinstance(rule, CountedEntry | RunningEntry)] or rules
    signals = [survey.site.signal(rule.signal) for rule in entries]
    distances_m = [survey.before_m(signal.km, signal.direction) for signal in signals]
    if not distances_m:
        yield survey.agrees("entry_signal_m", amount(stated_m, "m"), "none", same=False, safe=False)
        return
    real_m = min(distances_m)
    yield survey.agrees(
        "entry_signal_m", amount(stated_m, "m"), amount(real_m, "m"),
        same=abs(stated_m - real_m) <= SAME_PLACE_M, safe=stated_m < real_m,
    )  # fmt: skip


def _czech(survey: Survey, design: CzDesign) -> Iterator[Finding]:
    crossing = survey.crossing
    if crossing.booms:
        yield _pre_warning(survey, survey.results["clearing_s"])
        yield _lowering(survey, cz.BARRIERS_S)
    yield survey.agrees(
        "barriers", str(design.barriers).lower(), f"{len(crossing.booms)} booms",
        same=design.barriers == bool(crossing.booms), safe=False,
    )  # fmt: skip
    wider_m = design.crossing_width_m - crossing.width_m
    yield survey.agrees(
        "crossing_width_m", amount(design.crossing_width_m, "m"), amount(crossing.width_m, "m"),
        same=not lacks(-abs(wider_m), "m"), safe=wider_m > 0,
    )  # fmt: skip
    if design.battery:
        for key, stated, real in (
            ("road_signals", design.battery.road_signals, len(crossing.road_signals)),
            ("barriers", design.battery.barriers, len(crossing.booms)),
        ):
            yield survey.agrees(
                f"battery.{key}", str(stated), str(real), same=stated == real, safe=stated > real
            )


def _polish(survey: Survey) -> Iterator[Finding]:
    yield _pre_warning(survey, pl.MIN_PRE_WARNING_S)
    yield _lowering(survey, pl.MAX_LOWERING_S)
    subject = f"secured_s, with the booms down {pl.MIN_DOWN_BEFORE_TRAIN_S} s before the train"
    yield _booms_down(survey, pl.MIN_DOWN_BEFORE_TRAIN_S, subject)
    yield survey.at_least(
        "release_delay_s", survey.crossing.release_delay_s, pl.MIN_RELEASE_DELAY_S, "s",
        fix="raise release_delay_s",
    )  # fmt: skip


def _battery(survey: Survey, design: SiDesign | CzDesign | PlDesign) -> Iterator[Finding]:
    if design.battery is None:
        yield survey.note("Battery", "not checked, as there is no [crossing.design.battery]")
        return
    yield survey.at_least(
        "Battery", survey.crossing.supply.battery_ah, survey.results["battery_ah"], "Ah",
        fix="fit a larger battery, and give it as supply.battery_ah",
    )  # fmt: skip
    if isinstance(design.battery, LoadBattery) and design.battery.hours < BATTERY_HOURS:
        text = f"the budget is for {design.battery.hours:g} h, and needs {BATTERY_HOURS} h"
        yield survey.fail("design.battery.hours", text, fix="raise it, or leave it out")
