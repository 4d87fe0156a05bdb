"""Whether the crossing can tell that all of a train has left the road."""

from collections.abc import Iterator

from npr.tools.design.check.findings import Finding, amount
from npr.tools.design.check.strike_in import approaches
from npr.tools.design.check.survey import DIRECTIONS, Survey
from npr.tools.files.site.design_inputs import CzDesign
from npr.tools.files.site.rules import Direction

FARTHEST_POINT_M = 50  # from the road's edge
OVERHANG_M = 2  # of a train's end, behind its last axle
LONGEST_AXLE_GAP_M = 100  # far beyond any real vehicle's

_TOUCHING_M = 0.05


def check(survey: Survey) -> Iterator[Finding]:
    passage = survey.crossing.passage
    over_road = [survey.stretch(name, "up") for name in passage.over_road]
    for name in passage.points:
        point_m = survey.before_m(survey.site.point_km(name), "up")
        yield survey.at_most(
            f"Passage point {name}: from the road's edge",
            max(0, abs(point_m) - survey.edge_m), FARTHEST_POINT_M, "m",
            fix="name only the counting points beside the road in passage.points",
        )  # fmt: skip
        # A train is no longer expected once it is here, so a section must hold it from then on.
        outside_m = min(max(point_m - each.entry_m, each.exit_m - point_m) for each in over_road)
        if outside_m > _TOUCHING_M:
            yield survey.fail(
                f"Passage point {name}",
                f"{amount(outside_m, 'm')} outside the sections over the road, so a train could "
                "end its own warning there",
                fix="extend a section of passage.over_road to it",
            )
    for direction in DIRECTIONS:
        yield from _tail(survey, direction)


def _tail(survey: Survey, direction: Direction) -> Iterator[Finding]:
    """A reported section feels a train's body, but a counted one can lie between two axles."""
    passage, subject = survey.crossing.passage, f"Tail of {direction} trains"
    behind = passage.behind_up if direction == "up" else passage.behind_down
    counted = {section.name for section in survey.site.sections if section.points}
    ends = {name: survey.stretch(name, direction).exit_m for name in passage.over_road}
    yield survey.at_least(
        f"{subject}: followed past the road's middle",
        max(-end_m - OVERHANG_M * (name in counted) for name, end_m in ends.items()),
        survey.edge_m, "m", fix="extend a section of passage.over_road beyond the road",
    )  # fmt: skip

    names = [*passage.over_road, *behind, *(rule.section for rule in approaches(survey, direction))]
    reach_m = far_end_m = min(ends.values())
    for name in sorted(names, key=lambda name: survey.stretch(name, direction).exit_m):
        entry_m, exit_m = survey.stretch(name, direction)
        if exit_m <= reach_m + _TOUCHING_M and entry_m > far_end_m:
            if name not in counted:
                return
            reach_m = max(reach_m, entry_m)
    length_m = reach_m - far_end_m
    gap_m = min(LONGEST_AXLE_GAP_M, survey.strike_in_m)
    yield survey.at_least(
        f"{subject}: unbroken counted sections, against a gap between two axles", length_m, gap_m,
        "m", fix=f"name the section that adjoins on the near side in passage.behind_{direction}",
    )  # fmt: skip
    if isinstance(survey.design, CzDesign) and gap_m <= length_m < survey.design.train_length_m:
        text = f"a train with over {amount(length_m, 'm')} between two axles would not be followed"
        yield survey.note(subject, text)
