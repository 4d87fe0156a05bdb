"""The names of inputs, outputs and ports, which users' rig files depend on."""

import pytest

from npr.firmware import signals

HUT = ["mains", "rectifier.1", "rectifier.2", "door_shut", "filaments", "key_normal"]
REDS_AND_BELL = ["red_left", "red_right", "bell"]


def crossing(*rules, booms=()):
    return {"road_signals": ["S1"], "booms": booms, "rules": [{"rule": name} for name in rules]}


@pytest.mark.parametrize(
    ("equipped", "outputs"),
    [
        (crossing("approach"), REDS_AND_BELL),
        (crossing("approach", "white_light"), [*REDS_AND_BELL, "white"]),
        (crossing(booms=["Z1"]), ["hold", *REDS_AND_BELL, "boom_lights"]),
    ],
)
def test_a_crossing_has_outputs_only_for_its_equipment(equipped, outputs):
    assert signals.switched_outputs(equipped) == outputs


def test_every_relay_lamp_and_contact_is_read():
    assert signals.level_inputs(crossing()) == [
        "alive.A", "alive.B", "readback.red_left", "readback.red_right", "readback.bell",
        "lamp.S1.left", "lamp.S1.right", *HUT, "bell_current",
    ]  # fmt: skip


def test_booms_and_emergency_opening_bring_contacts_of_their_own():
    equipped = crossing("emergency_open", booms=["Z1"])
    assert set(signals.level_inputs(equipped)) - set(signals.level_inputs(crossing())) == {
        "readback.hold", "readback.boom_lights", "key_emergency",
        "boom.Z1.up", "boom.Z1.down", "boom.Z1.intact", "boom.Z1.crank_out",
    }  # fmt: skip
    assert signals.boom_inputs(equipped, "up") == ["boom.Z1.up"]


@pytest.mark.parametrize(("blocks", "extra"), [(False, []), (True, ["departure_free"])])
def test_the_station_reads_sections_and_drives_signals(blocks, extra):
    site = {"reported_sections": ["KA"], "routes": [{"name": "A1"}], "block_departure": blocks}
    assert signals.station_inputs(site) == ["clear.KA"]
    assert signals.station_outputs(site) == ["signal.A1", *extra]
    assert signals.station_port("131.4", "B") == "131.4.B"


@pytest.mark.parametrize("key_switch", [True, False])
def test_an_emergency_opening_from_the_station_alone_needs_no_contact(key_switch):
    equipped = crossing() | {"rules": [{"rule": "emergency_open", "key_switch": key_switch}]}
    usual = signals.level_inputs(crossing())
    added = [name for name in signals.level_inputs(equipped) if name not in usual]
    assert added == ["key_emergency"] * key_switch
