"""The table: each figure, its target, and whether it is met."""

from typing import NamedTuple

# "Flat" and "constant" allow for a measurement's noise, and for SQLite's page cache filling up.
FLAT_CPU_PERCENT = 0.5
FLAT_MB = 1
CONSTANT_MB = 5


class Row(NamedTuple):
    figure: str
    measured: str
    target: str = ""
    met: bool | None = None


def reaction(figures):
    own, busy = figures["reaction_ms"], figures["busy_reaction_ms"]
    plc, floor = figures["plc_reaction_ms"], figures["floor_ms"]
    yield Row("Wheel's edge to red lamp: median, p99", _latency(own))
    yield Row("The floor", _latency(floor))
    yield Row("An echo through gpiozero, the HAL and the loop", _latency(figures["echo_ms"]))
    yield Row("The soft PLC", _latency(plc))
    yield _at_most("Median, against the floor's", own["p50"] / floor["p50"], 10, "times")
    yield _at_most("Median, against the PLC's", own["p50"] / plc["p50"], 0.2, "times")
    yield _under("p99, against the PLC's", own["p99"] / plc["p99"], 1, "times")
    yield Row("Edge to lamp while busy", _latency(busy))
    yield Row("The floor while busy", _latency(figures["busy_floor_ms"]))
    yield _at_most("Busy p99, against the quiet one", busy["p99"] / own["p99"], 2, "times")


def axles(figures):
    of = f"Axles miscounted in {figures['axles_run']:,} at 160 km/h"
    for where, key in (
        ("GPIO", "axles_miscounted_on_gpio"),
        ("a head", "axles_miscounted_on_head"),
    ):
        yield Row(f"{of}, on {where}", str(figures[key]), "0", figures[key] == 0)


def rest(figures):
    growth = f"Its growth from train {figures['trains_run'] // 10} to {figures['trains_run']}"
    yield _at_most("A channel's share of a core, at rest", figures["idle_cpu_percent"], 3, "%")
    yield _at_most(growth, figures["idle_cpu_growth_percent"], FLAT_CPU_PERCENT, "points")
    yield _at_most("A channel's resident memory", figures["rss_mb"], 30, "MB")
    yield _at_most(growth, figures["rss_growth_mb"], FLAT_MB, "MB")


def start(figures):
    yield _under("Process start to ready to join", figures["start_s"], 1, "s")
    yield Row("What `npr run` adds by loading the files", f"{figures['npr_run_loading_s']:.2f} s")


def status(figures):
    for name, figure in (
        ("unasked", "Channel A's processor time against B's, at rest"),
        ("followed", "With `npr status --follow` on A"),
        ("crowded", "With A's queue of callers always full"),
    ):
        yield Row(figure, f"{figures[f'status_{name}_cpu_ratio']:.2f} times")


def sim(figures):
    speed, longer = figures["sim_speed"], figures["sim_speed_ten_hours"]
    yield Row(
        "`npr sim` on a busy hour", f"{speed:.0f} times real time", "at least 200", speed >= 200
    )
    yield _at_most("An hour's cost in a run of ten, against that", speed / longer, 1, "times")


def verify(figures):
    speed, before = figures["verify_runs_per_s"], figures["verify_release_1_runs_per_s"]
    yield Row("`npr verify`: runs a second, today and release 1", f"{speed:.1f}, {before:.1f}")
    ratio = speed / before
    yield Row("Today's, against release 1's", f"{ratio:.2f} times", "at least 3", ratio >= 3)


def log(figures):
    yield _under(
        f"`npr log`: one day out of {figures['log_records']:,} records",
        figures["log_day_s"],
        1,
        "s",
    )
    yield Row("All as CSV", f"{figures['log_export_s']:.1f} s, {figures['log_export_mb']:.0f} MB")
    extra_mb = figures["log_export_mb"] - figures["log_day_export_mb"]
    yield _at_most("Its memory beyond that for one day", extra_mb, CONSTANT_MB, "MB")
    yield Row("`--verify`", f"{figures['log_verify_s']:.1f} s for {figures['log_file_mb']:.0f} MB")


def _latency(figure):
    return f"{figure['p50']:.2f} ms, {figure['p99']:.2f} ms"


def _at_most(figure, value, limit, unit):
    return Row(figure, f"{value:z.2f} {unit}", f"at most {limit}", value <= limit)


def _under(figure, value, limit, unit):
    return Row(figure, f"{value:z.2f} {unit}", f"under {limit}", value < limit)
