from npr.tools.service.station.wires import Wires

WIRING = {
    "inputs": {"clear.K1": {"pin": 5}, "stop.A1": {"expander": 32}, "unset.A1": {"expander": 32}},
    "outputs": {"heartbeat": {"pin": 12}, "no_napaka": {"pin": 13}},
}
AT_REST = {"bus_ok": 1, "clear.K1": 1, "stop.A1": 1, "unset.A1": 1}
OUTPUTS = {"heartbeat": True, "no_napaka": True, "working": True}


def test_a_late_poll_changes_nothing():
    wires = Wires(WIRING)
    for now_ms, inputs in ((0, AT_REST), (10, {"bus_ok": 0}), (509, {}), (510, {"bus_ok": 1})):
        assert wires.believe(now_ms, inputs) == inputs
    assert wires.believe(5000, {}) == {}
    assert wires.pass_on(OUTPUTS) == {"heartbeat": True, "no_napaka": True}


def test_a_lost_bus_opens_its_contacts_and_stops_the_heartbeat_until_it_answers():
    wires = Wires(WIRING)
    wires.believe(0, AT_REST)
    wires.believe(10, {"bus_ok": 0})
    assert wires.believe(510, {}) == {"stop.A1": 0, "unset.A1": 0}
    assert wires.believe(600, {"stop.A1": 1})["stop.A1"] == 0
    assert "heartbeat" not in wires.pass_on(OUTPUTS)
    back = {"bus_ok": 1, "unset.A1": 0}
    assert wires.believe(700, back) == back | {"stop.A1": 1}
    assert "heartbeat" in wires.pass_on(OUTPUTS)
