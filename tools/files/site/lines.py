"""A site with several running lines: each by itself, and the layouts that npr cannot protect."""

from npr.tools.files.errors import InputError
from npr.tools.files.site.model import Crossing, Site

MOST_RUNNING_LINES = 4


def each_line(site: Site) -> list[Site]:
    """One single-track site for each running line, with only what lies on that line."""
    return [_only(site, line) for line in site.running_lines] or [site]


def _only(site: Site, line: str) -> Site:
    points = tuple(point for point in site.points if point.track == line)
    sections = tuple(each for each in site.sections if site.line_of(each) == line)
    names = {each.name for each in points}, {each.name for each in sections}
    crossings = tuple(_crossing_on(each, *names) for each in site.crossings)
    kept = {"tracks": (line,), "points": points, "sections": sections, "crossings": crossings}
    return site.model_copy(update=kept)


def _crossing_on(crossing: Crossing, points: set[str], sections: set[str]) -> Crossing:
    named = {
        key: tuple(name for name in names if name in (points if key == "points" else sections))
        for key, names in crossing.passage
    }
    rules = [
        rule for rule in crossing.rules if not hasattr(rule, "section") or rule.section in sections
    ]
    passage = crossing.passage.model_copy(update=named)
    return crossing.model_copy(update={"passage": passage, "rules": tuple(rules)})


def check_lines(site: Site) -> None:
    lines = site.running_lines
    if not any(point.track for point in site.points):
        return
    _check_open_line(site)
    for number, point in enumerate(site.points, start=1):
        if point.track is None:
            fix = f"add it, as one of {', '.join(site.tracks)}"
            cause = "other points have a track, and this one has none"
            raise InputError(cause, fix, key=f"point[{number}].track")
    if bare := [track for track in site.tracks if track not in lines]:
        cause = f"track {', '.join(bare)} has no counting point, so nothing would see its trains"
        raise InputError(cause, "give it its points, sections and rules", key="tracks")
    if not 2 <= len(lines) <= MOST_RUNNING_LINES:
        raise InputError(
            f"the points lie on {len(lines)} running line{'s' * (len(lines) > 1)}",
            f"npr protects at most {MOST_RUNNING_LINES} at one crossing"
            if len(lines) > 1
            else "remove `track` from the points: a single line needs none",
            key="point",
        )
    for number, section in enumerate(site.sections, start=1):
        if len({site.point(name).track for name in section.points}) > 1:
            raise InputError(
                f'section "{section.name}" has its ends on different tracks, as over a crossover. '
                "npr cannot follow a train from one track to another",
                "name two points of one track, and keep switches outside the sections",
                key=f"section[{number}].points",
            )
    for line in each_line(site):
        for number, crossing in enumerate(line.crossings, start=1):
            for key in ("points", "over_road"):
                if not getattr(crossing.passage, key):
                    raise InputError(
                        f"nothing here lies on track {line.tracks[0]}",
                        "name those of every track",
                        key=f"crossing[{number}].passage.{key}",
                    )


def _check_open_line(site: Site) -> None:
    for key, parts, why in (
        ("siding", site.sidings, "a train could pass its switch without being counted"),
        ("signal", site.signals, "the station has one route at a time, for a single line"),
        ("section", site.reported_sections, "each line's trains must be counted by the channels"),
    ):
        if parts:
            what = "reported section" if key == "section" else key
            raise InputError(
                f'npr cannot protect several running lines with {what} "{parts[0].name}": {why}',
                "remove it, and announce every train with approach rules",
                key=key,
            )
