"""The line speed, the sensors beside the road and the power, against the national limits."""

from collections.abc import Iterator

from npr.tools.design import cz, speed
from npr.tools.design.battery import SI_CLOSINGS
from npr.tools.design.check.findings import Finding
from npr.tools.design.check.survey import DIRECTIONS, Survey
from npr.tools.files.site.design_inputs import CzDesign, Design, SiDesign


def check(survey: Survey) -> Iterator[Finding]:
    design = survey.design
    if design is None:
        return
    yield _speed(survey, design)
    if isinstance(design, CzDesign):
        yield from _sensors(survey)
    if isinstance(design, SiDesign):
        yield from _slovenian_power(survey, design)
    if isinstance(design, SiDesign | CzDesign) and design.power and design.power.connection_va:
        yield survey.at_least(
            "Mains connection", design.power.connection_va, survey.results["supply_va"], "VA",
            fix="order a larger one and give it as design.power.connection_va, or shed a load",
        )  # fmt: skip


def _speed(survey: Survey, design: Design) -> Finding:
    limit, speed_kmh = speed.limit(design), survey.site.line_speed_kmh
    other_way = "fit barriers" if speed_kmh <= speed.MAX_KMH else "build a bridge or an underpass"
    return survey.at_most(
        f"Line speed, for {limit.applies_to}", speed_kmh, limit.kmh, "km/h",
        fix=f"lower line_speed_kmh, or {other_way}",
    )  # fmt: skip


def _sensors(survey: Survey) -> Iterator[Finding]:
    """The nearest on each side, and every other that is too near, whichever crossing uses it."""
    least_m = survey.edge_m + cz.MIN_SENSOR_TO_ROAD_M
    for direction in DIRECTIONS:
        before = sorted(
            (survey.before_m(point.km, direction), point.name)
            for point in survey.site.points
            if (point.km <= survey.crossing.km) == (direction == "up")
        )
        for number, (point_m, name) in enumerate(before):
            if number == 0 or point_m < least_m:
                yield survey.at_least(
                    f"Sensor {name}: clear of the road's edge",
                    point_m - survey.edge_m, cz.MIN_SENSOR_TO_ROAD_M, "m",
                    fix=f"move it to {survey.or_farther(least_m, direction)}",
                )  # fmt: skip


def _slovenian_power(survey: Survey, design: SiDesign) -> Iterator[Finding]:
    if design.battery:
        yield survey.at_least(
            f"Battery, for {SI_CLOSINGS} closings", survey.crossing.supply.battery_ah,
            survey.results["closings_ah"], "Ah",
            fix="fit a larger battery, and give it as supply.battery_ah",
        )  # fmt: skip
    if design.power:
        stated, real = design.power.drives, len(survey.crossing.booms)
        yield survey.agrees(
            "power.drives", str(stated), str(real), same=stated == real, safe=stated > real
        )
