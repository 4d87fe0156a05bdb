"""Whether a site and its design agree on how many tracks cross the road."""

from collections.abc import Iterator
from itertools import combinations

from npr.tools.design.check.findings import Finding
from npr.tools.design.check.survey import Survey
from npr.tools.files.site.design_inputs import CzDesign, SiDesign
from npr.tools.files.site.rules import Approach


def check_design(survey: Survey) -> Iterator[Finding]:
    design, real = survey.design, survey.tracks
    if real == 1:
        return
    if isinstance(design, CzDesign) and design.battery:
        stated = design.battery.tracks
        yield survey.agrees(
            "battery.tracks", str(stated), str(real), same=stated == real, safe=stated > real
        )
    if isinstance(design, SiDesign) and not design.second_track_s:
        yield survey.note("design.second_track_s", f"it adds nothing, and there are {real} tracks")


def check_undeclared(survey: Survey) -> Iterator[Finding]:
    """Points with no `track` lie on one line, however many sets of them there are."""
    if survey.tracks > 1:
        return
    rules = [rule for rule in survey.crossing.rules if isinstance(rule, Approach)]
    for one, other in combinations(rules, 2):
        sets = [_joined_points(survey, rule.section) for rule in (one, other)]
        alike = one.direction == other.direction or all(_flank_the_road(survey, s) for s in sets)
        if alike and sets[0] != sets[1]:
            yield survey.fail(
                "Several tracks",
                f"{one.section} and {other.section} each have their own counting points across the "
                "road, as on two tracks, but no point has a `track`. npr takes them for one line, "
                "so a train that leaves on one track can hide another that comes on the other",
                fix="list the running lines in `tracks`, and give every point its `track`",
            )
            return


def _joined_points(survey: Survey, section: str) -> set[str]:
    """Its ends, and all that a chain of counted sections leads to from them."""
    joined = set(survey.site.section(section).points)
    ends = [set(each.points) for each in survey.site.sections]
    while more := [each for each in ends if each & joined and each - joined]:
        joined = joined.union(*more)
    return joined


def _flank_the_road(survey: Survey, points: set[str]) -> bool:
    beside = points.intersection(survey.crossing.passage.points)
    return len({survey.site.point_km(name) < survey.crossing.km for name in beside}) == 2
