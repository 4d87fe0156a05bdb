"""The operator's steps, in virtual time, on channels that have just started cold."""

import pytest
from support.plays import MODEL_ENTRY, do, fault, route, scenario_of, site_named, train

from npr.tools.files import shipped
from npr.tools.files.scenario.faults import Injection
from npr.tools.files.site.load import read_site
from npr.tools.lab.bench.commissioning import NotInService, Operator
from npr.tools.lab.sim.simulator import Simulator
from npr.tools.service.station.snapshot import take_snapshot


def start_cold(site):
    simulator = Simulator(site)
    for change in (simulator.world.inject, simulator.world.repair):
        for crossing in site.crossings:
            change(Injection(crossing.name, "power_lost", None))
        simulator.run_for(15)
    return simulator


def operator_of(simulator, site):
    def wait(limit_s, condition):
        for _ in range(round(limit_s / 0.05)):
            if condition():
                return True
            simulator.run_for(0.05)
        return False

    def ask(command):
        seen = len(simulator.changes)
        simulator.give(command)

        def verdicts():
            return [each.value for each in simulator.changes[seen:] if each.name == "command"]

        assert wait(10, verdicts)
        return verdicts()[0].get("reason")

    return Operator(
        site, simulator.trace, ask=ask, wait=wait, send=simulator.world.railway.send,
        look=lambda: take_snapshot(site, simulator.station, 0), play=simulator.stage.play,
    )  # fmt: skip


def assert_as_a_scenario_starts(simulator, site):
    fresh = Simulator(site).trace.state
    differing = {key for key, value in simulator.trace.state.items() if fresh.get(key) != value}
    # The white light flashes, and caution acts only on signals.
    assert {name for _, name in differing} <= ({"white"} if site.signals else {"white", "cautious"})
    for crossing in take_snapshot(site, simulator.station, 0)["crossings"]:
        assert crossing["explanation"] == {"trains": [], "closed": []}


@pytest.mark.parametrize("name", [*shipped.names("site"), "kolobrzeg external"])
def test_every_site_ends_as_a_scenario_starts(name):
    site = site_named(name)
    simulator = start_cold(site)
    operator_of(simulator, site).put_in_service()
    assert_as_a_scenario_starts(simulator, site)


ONE_LINE_ONLY = [fault(0, "input_stuck_on", f"{channel}.wheel.IM.1") for channel in "AB"]
MODEL_EXIT = (route(0, "11"), train(1, 1.055, "down", 36, length_m=12, axles=4))
# The site, what a test does, and what the channels still show of it once all is repaired.
EARLIER_TESTS = {
    "jammed boom": (
        "tabletop", [fault(0, "boom_stuck", "Z1"), do(0, "close"), do(9, "release")],
        "boom_not_down",
    ),
    "dark lamp": ("tabletop", [fault(0, "lamp_out", "CS1.left"), do(0, "close")], "station"),
    "blind point": ("tabletop", [*ONE_LINE_ONLY, *MODEL_ENTRY], "blind_point"),
    "silent section": (
        "tabletop", [fault(0, "section_stuck_clear", "K1"), *MODEL_EXIT], "missed_section",
    ),
    "vehicle past a signal": ("tabletop", [fault(0, "section_stuck_occupied", "K1")], "uninvited"),
    "train under way": (
        "grosuplje", [route(0, "11"), fault(20, "section_stuck_occupied", "K9")], "train",
    ),
    "signal at proceed": ("kolobrzeg", [route(0, "M")], "watched"),
    "cables let go": (
        "kolobrzeg external",
        [fault(0, "contact_broken", f"timing.{way}") for way in ("up", "down")], "demand_cable",
    ),
    "signal not permitted": (
        "tabletop external", [fault(20, "contact_broken", "stop.A1")], "signal_not_permitted",
    ),
    "obstacle": (
        "double-track", [do(0, "close"), fault(14, "obstacle"), fault(0, "boom_stuck", "E1")],
        "boom_not_down",
    ),
    "closed for a train": ("tabletop", [do(0, "close_for_train")], "next_train"),
    "traffic rest": ("bolehost", [do(0, "traffic_rest")], "traffic_rest"),
}  # fmt: skip


@pytest.mark.parametrize("earlier", EARLIER_TESTS)
def test_nothing_is_left_of_an_earlier_test(earlier):
    name, parts, left = EARLIER_TESTS[earlier]
    site = site_named(name)
    simulator = Simulator(site)
    # A wired rig's station ends with each test, and its channels run on.
    simulator.stage.book(scenario_of(site, 30, [*parts, fault(25, "station_dead")]))
    simulator.run_for(28)
    for injection in simulator.world.faults():
        simulator.world.repair(injection)
    simulator.run_for(2)
    shown = take_snapshot(site, simulator.station, 0)["crossings"][0]
    states = [key for key, value in (shown | shown["modes"]).items() if value]
    assert left in [*(each["code"] for each in shown["faults"]), *shown["demands"], *states]

    operator_of(simulator, site).put_in_service()
    assert_as_a_scenario_starts(simulator, site)


def test_a_refused_reset_is_reported_with_its_reason():
    site = read_site("tabletop")
    simulator = start_cold(site)
    simulator.world.inject(Injection("model", "sensor_dead", "IM"))
    with pytest.raises(NotInService, match=r"reset was refused: .*wheel is on a sensor"):
        operator_of(simulator, site).put_in_service()
