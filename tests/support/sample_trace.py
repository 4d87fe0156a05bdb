"""Made-up traces of trains through Grosuplje, for testing the pictures without the simulator."""

from npr.tools.lab.trace import Change
from npr.tools.lab.trace.chart_runs import Graph

MARKS = [("VM1", 130.608), ("A1", 131.355), ("road 131.4", 131.4094), ("IM", 131.415)]


def passages(trains=1, *, every_s=90, crossing="131.4", road_signals=4, booms=3):
    """The changes, the duration, and the keywords of draw_chart."""
    changes, runs, margins = [], [], []
    signals = [f"CS{number + 1}" for number in range(road_signals)]

    def at(t, names, value, owner=crossing):
        changes.extend(Change(t, owner, name, value) for name in names.split())

    left, right = (" ".join(f"red.{s}.{side}" for s in signals) for side in ("left", "right"))
    all_booms = " ".join(f"boom.Z{number + 1}" for number in range(booms))
    at(0, f"{left} {right} bell boom_lights road_occupied secured", False)
    at(0, "alive.A alive.B", True)
    at(0, all_booms, "up")
    at(0, "status", "ok")
    at(0, "signal.A1 signal.11 signal.21", "stop", None)
    at(0, "section.KA", "clear", None)
    for start in range(0, trains * every_s, every_s):
        warning, arrival = start + 13.4, start + 45.2
        at(start + 1, "command", {"do": "set_route", "route": "A1", "result": "accepted"}, None)
        at(start + 1.3, "signal.A1", "proceed", None)
        at(start + 43.2, "signal.A1", "stop", None)
        at(start + 43.2, "section.KA", "occupied", None)
        at(start + 49.6, "section.KA", "clear", None)
        for second in range(50):
            at(warning + second, left, True)
            at(warning + second + 0.5, left, False)
            at(warning + second + 0.5, right, True)
            at(warning + second + 1, right, False)
        for after_s, value in ((17, "lowering"), (27, "down"), (43, "raising"), (50, "up")):
            at(warning + after_s, all_booms, value)
        for name, on_s, off_s in (
            ("bell", 0, 27), ("boom_lights", 17, 50), ("secured", 32, 43),
            ("road_occupied", 31.8, 36.1),
        ):  # fmt: skip
            at(warning + on_s, name, True)
            at(warning + off_s, name, False)
        runs.append([(start + 5 + s, 130.4 + s / 40, 130.3 + s / 40) for s in range(70)])
        margins += [
            (crossing, "warning", warning, arrival),
            (crossing, "pre-warning", warning, warning + 17),
            (crossing, "booms down before train", warning + 27, arrival),
        ]
    changes.sort(key=lambda change: change.t)
    return changes, trains * every_s, {"graphs": [Graph(runs, MARKS)], "margins": margins}
