"""Which faults are tried, alone and in pairs, and the row of the table that each belongs to."""

from itertools import combinations, product

from npr.tools.files.scenario.faults import Injection, fault_targets
from npr.tools.files.site.model import Site

PROCESSORS_AND_LINKS = (
    "channel_dead", "channel_frozen", "cross_link_cut", "station_link_cut", "link_noise",
    "station_dead", "station_frozen",
)  # fmt: skip
_PAIR_GAPS_S = (0.2, 2.0)  # before the first is noticed, and after

Case = tuple[tuple[Injection, float], ...]  # each fault, and its delay from the phase


def find_cases(site: Site, crossing: str) -> list[Case]:
    singles = [
        Injection(crossing, fault, target or None)
        for fault, targets in fault_targets(site)[crossing].items()
        for target in targets or [""]
    ]
    units = [each for each in singles if each.fault in PROCESSORS_AND_LINKS]
    sections = [each for each in singles if each.fault.startswith("section_stuck")]
    soon_s, later_s = _PAIR_GAPS_S
    cases: list[Case] = [((each, 0),) for each in singles]
    for first, second in combinations(units, 2):
        cases += [((first, 0), (second, soon_s)), ((second, 0), (first, later_s))]
    return cases + [((section, 0), (unit, later_s)) for section, unit in product(sections, units)]


def row_of(site: Site, case: Case) -> str:
    """Faults that differ only in which channel, lamp, boom or point share a row."""
    if len(case) > 1:
        kinds = ("link" if "link" in each.fault else each.fault.split("_")[0] for each, _ in case)
        return "pair: " + " and ".join(sorted(kinds))
    _, fault, target = case[0][0]
    if fault.startswith(("input", "output")) and target:
        name = target[2:].replace("_left", "").replace("_right", "")
        parts = name.split(".")
        return f"{fault} {'boom.' + parts[-1] if parts[0] == 'boom' else parts[0]}"
    if fault in ("sensor_dead", "extra_axle", "missed_axle"):
        both = target in [point.name for point in site.points]
        return f"{fault}, {'both feeds' if both else 'one feed'}"
    return fault
