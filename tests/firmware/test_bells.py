"""The proof of the bells, from the simulated crossing to what the station shows."""

from pathlib import Path

import pytest
from support.plays import MODEL_ENTRY, do, fault, play, site_named

from npr.tools.files.rig.load import read_rig
from npr.tools.files.scenario.faults import Injection
from npr.tools.lab.sim.simulator import Simulator
from npr.tools.service.modbus.registers import read_registers
from npr.tools.service.station.snapshot import take_snapshot

STORED_RIG = Path(__file__).parents[1] / "formats" / "rig-1-wired.toml"


@pytest.mark.parametrize(
    "cause",
    [
        ("bell_out", None),
        ("input_stuck_on", "A.bell_current"),
        ("input_stuck_off", "B.bell_current"),
    ],
)
def test_bells_that_are_not_heard_are_motnja_and_cost_no_protection(cause):
    run = play("tabletop", 22, *MODEL_ENTRY, fault(0, *cause))
    assert set(run.alarms) == {("bell_out", "crossing")}
    assert run.values("status") == ["ok", "motnja"]
    # A steady current counts only once the channels are known to strike in step.
    assert 1.2 < run.times("status", "motnja")[0] - run.times("warning", True)[0] < 2.7
    assert run.values("secured") == [False, True, False]


def test_the_fault_outlives_a_repair_a_reset_and_every_restart_until_they_ring():
    found = fault(0, "bell_out", for_s=4), do(1, "close"), do(3, "release")
    restarts = (
        fault(6, "channel_dead", "A", for_s=1),
        fault(14, "channel_dead", "B", for_s=1),
        fault(22, "station_dead", for_s=1),
    )
    tries = do(26, "reset", reason="a try"), do(28, "acknowledge")
    rung = do(30, "close"), do(33, "acknowledge")
    run = play("tabletop", 34, *found, *restarts, *tries, *rung)
    assert [run.value_at("status", time_s) for time_s in (29, 34)] == ["motnja", "ok"]


@pytest.mark.parametrize(
    ("rig", "faults", "shown", "register"),
    [
        ("tabletop", [], "ok", 0),
        ("tabletop", [("bell_out", None)], "out", 1),
        (STORED_RIG, [("bell_out", None), ("input_stuck_on", "A.bell_current")], "not_proved", 2),
    ],
)
def test_the_api_and_modbus_show_the_bells(rig, faults, shown, register):
    site = site_named("tabletop")
    simulator = Simulator(site, read_rig(rig, site))
    for each in faults:
        simulator.world.inject(Injection("model", *each))
    simulator.world.turn_key("model", "close")
    simulator.run_to(3)
    snapshot = take_snapshot(site, simulator.station, 0)
    assert snapshot["crossings"][0]["bells"] == shown
    assert snapshot["crossings"][0]["status"] == ("motnja" if shown == "out" else "ok")
    assert read_registers(site, snapshot)[256] == register
