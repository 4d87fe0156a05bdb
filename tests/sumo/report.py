"""The figures of every case, as a Markdown table that also reads well in a terminal."""

import math
from statistics import fmean

from .judge import CASES, closed_s, margins_s, near_a_train, openings_s, warning_s


def table(runs):
    columns = [_figures(case, runs[case]) for case in CASES]
    cells = [["", *(case.name for case in CASES)]]
    cells += [[name, *(column[name] for column in columns)] for name in columns[0]]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * width for width in widths])
    return "\n".join("| " + " | ".join(map(str.ljust, line, widths)) + " |" for line in cells)


def _figures(case, hours):
    def pooled(find):
        return [each for seen in hours for each in find(seen)]

    warnings_s = pooled(lambda seen: (warning_s(seen, each) for each in seen.trains.values()))
    margins = pooled(lambda seen: margins_s(seen).values())
    closed = sum(map(closed_s, hours)) / sum(seen.duration_s for seen in hours)
    return {
        "Least warning": _seconds(min, warnings_s, 2),
        "Longest warning": _seconds(max, warnings_s, 0),
        "Shortest opening": _seconds(min, pooled(openings_s), 1),
        "Closings": str(len(pooled(lambda seen: seen.closings))),
        "Time closed": f"{100 * closed:.0f} %",
        "Mean delay to cars": _seconds(fmean, pooled(lambda seen: seen.delays_s), 1),
        "The same on the main road": _seconds(fmean, pooled(lambda s: s.main_road_delays_s), 1),
        "Cars that stood on the rails": str(len(pooled(lambda seen: seen.stood))),
        "Cars on the rails near a train": str(len(pooled(near_a_train))),
        "Of those, with it on the road": str(margins.count(0)),
        "Least time from car to train": _seconds(min, list(filter(math.isfinite, margins)), 1),
        "Cars shut in by a boom": str(len(pooled(lambda s: s.shut_in))) if case.npr else "",
        "Closings with a napaka": str(len(pooled(_with_napaka))) if case.npr else "",
        "Napakas over an open road": str(len(pooled(_napakas_while_open))) if case.npr else "",
    }


def _napakas_s(seen):
    return [time_s for time_s, severity, _ in seen.alarms if severity == "napaka"]


def _napakas_while_open(seen):
    return [s for s in _napakas_s(seen) if not any(c.from_s <= s <= c.to_s for c in seen.closings)]


def _with_napaka(seen):
    raised_s = _napakas_s(seen)
    return [each for each in seen.closings if any(each.from_s <= s <= each.to_s for s in raised_s)]


def _seconds(summary, values_s, places):
    return f"{summary(values_s):.{places}f} s" if values_s else ""
