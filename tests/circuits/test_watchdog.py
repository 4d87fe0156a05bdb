"""The watchdog of docs/how-to/wiring.md in ngspice, against the simulator and the firmware."""

import random
from itertools import accumulate, pairwise
from typing import NamedTuple

import pytest
from support.spice import netlist, parts, simulate, within

from npr.firmware.channel import duty
from npr.firmware.channel.outputs import MOST_BEATS
from npr.firmware.signals import STATION_WATCHDOG_MS
from npr.tools.files.rig.model import Rig
from npr.tools.lab.crossing.schedule import Schedule
from npr.tools.lab.crossing.watchdog import WatchdogRelay
from npr.tools.lab.monitor.limits import STATION_RELAY_S

CHANNEL_MS, RIDE_THROUGH_MS = (
    Rig.model_fields[key].default * 1000 for key in ("watchdog_s", "ride_through_s")
)
SIGNAL_RELAY_MS = 30  # its release, slowed by its diode
PULL_IN_MS = 40  # after the second edge


class Unit(NamedTuple):
    watchdog_ms: float
    earliest_ms: float  # of the drop, after the last edge
    latest_ms: float
    values: dict[str, str]  # where they differ from the drawing's


# Any sooner, and it could drop in a gap that the firmware does not count as a stall. Any later,
# and `npr selftest` refuses it: a wrong hold must be found in the rest of the ride-through.
CHANNEL = Unit(CHANNEL_MS, CHANNEL_MS, (CHANNEL_MS + RIDE_THROUGH_MS) / 2, {})
# The station counts no stalls, and an early drop only puts the signals to stop.
STATION = Unit(
    STATION_WATCHDOG_MS,
    STATION_WATCHDOG_MS * 0.95,
    STATION_RELAY_S * 1000 - SIGNAL_RELAY_MS,
    {"R7": "910k", "R9": "910k"},
)
# More of each of these drops the relay sooner. More of any other drops it later, or does nothing.
HASTENING = ("R10", ".saturation", "XU1C.bias", "XU1D.bias", ".ohm", ".release")


def slowest(name):
    return -1 if name.endswith(HASTENING) else 1


def fastest(name):
    return -slowest(name)


def run(unit, lean, edges_ms, *, starts_high=False, shorted=()):
    """For each of the two relays, the times at which it moves. It starts down."""
    circuit = parts("watchdog.cir")
    for name, value in unit.values.items():
        circuit[name][-1] = value
    high_v = within(lean("pin"), (3.0, 3.4))
    levels = [high_v * ((number + starts_high) % 2) for number in range(len(edges_ms) + 1)]
    steps = (
        f"{ms}m {before} {ms + 0.001}m {after}"
        for ms, (before, after) in zip(edges_ms, pairwise(levels), strict=True)
    )
    lines = [
        *netlist(circuit, lean),
        f"Vsupply v24 0 PWL(0 0 20m {within(lean('supply'), (23.5, 24.5))})",
        f"Vpin pin pin_0 PWL(0 {levels[0]} {' '.join(steps)})",
        "Vapart pin_0 0 0",
        *(f"Rshort{name} {circuit[name][0]} {circuit[name][2]} 0.1" for name in shorted),
    ]
    rows = simulate(lines, f"tran 2m {edges_ms[-1] + 2 * unit.watchdog_ms}m uic", ["up1", "up2"])
    return [list(crossings_ms(rows, column)) for column in (1, 2)]


def crossings_ms(rows, column):
    for before, after in pairwise(rows):
        a, b = before[column] - 0.5, after[column] - 0.5
        if (a > 0) != (b > 0):
            yield 1000 * (before[0] + (after[0] - before[0]) * a / (a - b))


def modelled_ms(watchdog_ms, edges_ms):
    """When the simulated crossing's relay moves."""
    schedule, moves = Schedule(), []
    relay = WatchdogRelay(
        schedule, watchdog_ms * 1000, lambda: moves.append(schedule.now_us / 1000)
    )
    for ms in edges_ms:
        schedule.at(round(ms * 1000), relay.edge)
    schedule.run_until(round((edges_ms[-1] + 2 * watchdog_ms) * 1000))
    return moves


def a_working_life(unit):
    """Edges in ms. The pin starts low, and rises with every other one."""
    beat, late, silence = unit.watchdog_ms // 3, unit.earliest_ms - 1, unit.latest_ms + 10
    gaps = [silence, silence]  # a lone rise, and a lone fall
    gaps += [silence, beat, beat, late, late, beat, beat]  # the longest gaps; then stuck high
    gaps += [silence]  # a lone fall, as from a process that thaws or is cleaned up after
    gaps += [silence, beat, beat, beat]  # stuck low
    gaps += [silence, beat]  # back from a proof, and dead at once
    return list(accumulate(gaps))


def check(unit, lean, **start):
    """Gives the times from the last edge to each drop."""
    edges_ms = a_working_life(unit)
    expected = modelled_ms(unit.watchdog_ms, edges_ms)
    assert len(expected) == 6
    drops_ms = []
    for moves in run(unit, lean, edges_ms, **start):
        lags = [real - ideal for real, ideal in zip(moves, expected, strict=True)]
        assert all(0 < lag < PULL_IN_MS for lag in lags[::2]), lags
        drops_ms += [unit.watchdog_ms + lag for lag in lags[1::2]]
    assert unit.earliest_ms <= min(drops_ms) <= max(drops_ms) <= unit.latest_ms
    return drops_ms


@pytest.mark.parametrize("lean", [fastest, slowest])
@pytest.mark.parametrize(
    "unit", [CHANNEL, pytest.param(STATION, marks=pytest.mark.slow)], ids=["channel", "station"]
)
def test_it_moves_as_the_simulated_relay_does_at_both_ends_of_its_tolerances(unit, lean):
    drops_ms = check(unit, lean)
    print(
        f"{unit.watchdog_ms:g} ms, {lean.__name__}: {min(drops_ms):.0f} to {max(drops_ms):.0f} ms"
    )


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("unit", [CHANNEL, STATION], ids=["channel", "station"])
def test_so_it_does_with_each_part_at_either_limit(unit, seed):
    check(unit, lambda name: random.Random(f"{seed} {name}").choice((-1, 1)), starts_high=seed % 2)


@pytest.mark.slow
@pytest.mark.parametrize("lean", [fastest, slowest])
def test_it_follows_the_quicker_heartbeat_of_a_pico(lean):
    beat, late = CHANNEL_MS // MOST_BEATS, CHANNEL_MS - 1
    edges_ms = list(accumulate([500, beat, beat, beat, late, beat, late, beat, beat]))
    for lifts_ms, drops_ms in run(CHANNEL, lean, edges_ms):
        assert 0 < lifts_ms - edges_ms[1] < PULL_IN_MS
        assert CHANNEL.earliest_ms <= drops_ms - edges_ms[-1] <= CHANNEL.latest_ms


def test_those_times_fit_the_duty_machine():
    lifts_ms, drops_ms = CHANNEL_MS // 3 + PULL_IN_MS, CHANNEL.latest_ms
    assert max(lifts_ms, drops_ms) < CHANNEL_MS + duty._RELAY_ALLOWANCE_MS
    # Or its partner would take a proof for a death.
    assert lifts_ms < 2 * CHANNEL_MS


@pytest.mark.slow
@pytest.mark.parametrize("starts_high", [False, True])
def test_spikes_do_not_lift_it(starts_high):
    edges_ms = [500, 500.02, 600, 601, 700, 701]
    assert run(CHANNEL, slowest, edges_ms, starts_high=starts_high) == [[], []]


@pytest.mark.slow
@pytest.mark.parametrize("transistor", ["Q1", "Q2"])
def test_one_shorted_transistor_does_not_hold_it_up(transistor):
    for moves in run(CHANNEL, slowest, [500, 600, 700], shorted=[transistor]):
        assert 700 + CHANNEL_MS < moves[-1] < 700 + CHANNEL.latest_ms
        assert len(moves) % 2 == 0
