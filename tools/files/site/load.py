"""Reads a site file, and refuses one whose parts do not fit together."""

from pathlib import Path

from npr.tools.files import model, shipped
from npr.tools.files.errors import InputError
from npr.tools.files.fields import match
from npr.tools.files.references import amend, refuse_repeats, resolve
from npr.tools.files.site.lines import check_lines, each_line
from npr.tools.files.site.model import Crossing, Signal, Site
from npr.tools.files.site.rules import Approach, LineSignal

# These are bits in the messages.
MOST_REPORTED_SECTIONS = 16
MOST_COUNTED_PER_CROSSING = 8
MOST_COUNTED_ON_ALL_TRACKS = 24

_SAME_PLACE_KM = 0.001
_CLOSEST_POINTS_KM = 0.001


def read_site(name_or_path: str | Path, relative_to: Path | None = None) -> Site:
    """A site that is well formed. Whether it is safe is for `npr.tools.design.check` to say."""
    path = shipped.locate("site", name_or_path, relative_to)
    site = model.load(Site, path)
    try:
        _resolve_names(site)
        check_lines(site)
        _check_line(site)
        for number, crossing in enumerate(site.crossings, start=1):
            _check_crossing(site, crossing, f"crossing[{number}]")
            _check_fittings(site, number)
    except InputError as error:
        error.file = path
        raise
    return site


def _resolve_names(site: Site) -> None:
    known = {
        "counting point": [point.name for point in site.points],
        "section": [section.name for section in site.sections],
        "counted section": [section.name for section in site.sections if section.points],
        "reported section": [section.name for section in site.reported_sections],
        "signal": [signal.name for signal in site.signals],
        "track": [*site.tracks, *(siding.name for siding in site.sidings)],
    }
    for what, key in (("counting point", "point"), ("section", "section"), ("signal", "signal")):
        refuse_repeats(known[what], what=what, key=key)
    refuse_repeats(site.tracks, what="track", key="tracks")
    refuse_repeats(known["track"], what="track", key="siding")
    refuse_repeats((each.name for each in site.crossings), what="crossing", key="crossing")
    if not site.tracks and any(point.track for point in site.points):
        fix = 'list the running lines, such as tracks = ["1", "2"]'
        raise InputError("the points name tracks, and the site lists none", fix, key="tracks")
    resolve(site, known)


def _check_line(site: Site) -> None:
    if len(site.reported_sections) > MOST_REPORTED_SECTIONS:
        raise InputError(
            f"the station reports {len(site.reported_sections)} sections",
            f"use at most {MOST_REPORTED_SECTIONS}",
            key="section",
        )
    used = {each.name for crossing in site.crossings for each in site.sections_of(crossing)}
    for number, section in enumerate(site.sections, start=1):
        low_km, high_km = site.span_km(section)
        if high_km - low_km < _CLOSEST_POINTS_KM:
            raise InputError(
                f'section "{section.name}" is shorter than 1 m', "move one of its ends",
                key=f"section[{number}]",
            )  # fmt: skip
        if section.points and section.name not in used:
            raise InputError(
                f'no crossing counts section "{section.name}"',
                "name it in a rule or a passage, or remove it",
                key=f"section[{number}]",
            )
        amend(section, "points", tuple(sorted(section.points, key=site.point_km)))
    for number, signal in enumerate(site.signals, start=1):
        if not _is_watched(site, signal):
            _blame_one_key(site, signal, f"signal[{number}]")
            raise InputError(
                f'no reported section begins at signal "{signal.name}" and lies before the end of '
                f'"{signal.ends_after}", so the station could not see a train pass it',
                f"add a section from km {signal.km} on, or correct km, direction or ends_after",
                key=f"signal[{number}]",
            )
        if not site.covered_by(signal):
            raise InputError(
                f'no rule names signal "{signal.name}", so it could never clear',
                "give a crossing a rule for it, or remove it",
                key=f"signal[{number}]",
            )


def _is_watched(site: Site, signal: Signal) -> bool:
    """The first section of its route begins at it."""
    path = site.path_of(signal)
    return bool(path) and any(abs(km - signal.km) <= _SAME_PLACE_KM for km in site.span_km(path[0]))


def _blame_one_key(site: Site, signal: Signal, key: str) -> None:
    """Where another track is all that the signal needs, its km is not at fault."""
    tracks = [*site.tracks, *(siding.name for siding in site.sidings)]
    if fit := [t for t in tracks if _is_watched(site, signal.model_copy(update={"track": t}))]:
        raise InputError(
            f'the section that begins at signal "{signal.name}" lies on track {", ".join(fit)}, '
            "and the signal does not",
            "give the signal that `track`, or correct the section's `tracks`",
            key=f"{key}.track",
        )


def _check_crossing(site: Site, crossing: Crossing, key: str) -> None:
    refuse_repeats(crossing.road_signals, what="road signal", key=f"{key}.road_signals")
    refuse_repeats(crossing.booms, what="boom", key=f"{key}.booms")
    signals = [getattr(rule, "signal", None) for rule in crossing.rules]
    for number, signal in enumerate(signals, start=1):
        if signal and signal in signals[: number - 1]:
            cause = f'there are two rules for one signal, "{signal}"'
            fix = "remove one, or name another signal"
            raise InputError(cause, fix, key=f"{key}.rule[{number}].signal")
    counted = [section for section in site.sections_of(crossing) if section.points]
    most = MOST_COUNTED_ON_ALL_TRACKS if site.running_lines else MOST_COUNTED_PER_CROSSING
    if max(len(counted), len(site.points_of(crossing))) > most:
        raise InputError(
            "the crossing uses too many counting points or counted sections",
            f"use at most {most} of each",
            key=key,
        )
    for name in crossing.passage.over_road:
        low_km, high_km = site.span_km(site.section(name))
        if not low_km < crossing.km < high_km:
            raise InputError(
                f'section "{name}" does not reach across the road at km {crossing.km}',
                "correct its ends or the crossing's km",
                key=f"{key}.passage.over_road",
            )
    if crossing.design is None and not site.model:
        raise InputError(
            "the crossing has no design, so it cannot be held against any rules",
            "add [crossing.design], or mark a scaled-down site with model = true",
            key=key,
        )
    if crossing.design and crossing.design.line_speed_kmh != site.line_speed_kmh:
        raise InputError(
            f"{crossing.design.line_speed_kmh:g} km/h differs from the site's line_speed_kmh, "
            f"{site.line_speed_kmh:g}",
            "make them the same",
            key=f"{key}.design.line_speed_kmh",
        )


def _check_fittings(site: Site, number: int) -> None:
    crossing, table = site.crossings[number - 1], f"crossing[{number}]"
    key = f"{table}.exit_booms"
    if crossing.exit_booms and not crossing.booms:
        raise InputError("there are no booms", "list every boom in `booms`, these too", key=key)
    exits = tuple(match(name, crossing.booms, what="boom", key=key) for name in crossing.exit_booms)
    refuse_repeats(exits, what="exit boom", key=key)
    amend(crossing, "exit_booms", exits)
    approaches = [
        [rule.direction for rule in line.crossings[number - 1].rules if isinstance(rule, Approach)]
        for line in each_line(site)
    ]
    signalled = any(not isinstance(rule, LineSignal) for rule in crossing.signal_rules)
    for key, wrong, cause, fix in (
        ("exit_booms", exits and not crossing.entry_booms, "no boom is left to close the way in",
         "list the entry booms in `booms` too"),
        ("exit_delay_s", exits and not crossing.exit_delay_s, "exit booms need this time",
         "add the time that a vehicle takes to leave, once the entry booms are down"),
        ("exit_delay_s", crossing.exit_delay_s and not exits, "there are no exit booms",
         "remove it, or list `exit_booms`"),
        ("obstacle_detector", crossing.obstacle_detector and not crossing.booms,
         "there are no booms for an obstacle to stand between", "remove it, or list `booms`"),
        ("driver_signal_m", crossing.driver_signal_m
         and not (any(approaches) and all(len(set(ways)) == len(ways) for ways in approaches)),
         "a driver's signal is lit by the approach rule of its track and direction",
         "give each track one approach rule for a direction, or remove this key"),
        ("preempt.advance_s", crossing.advance_s and signalled,
         "a signal's train must start the reds at once", "remove it, or use only approach rules"),
    ):  # fmt: skip
        if wrong:
            raise InputError(cause, fix, key=f"{table}.{key}")
