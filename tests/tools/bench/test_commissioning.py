"""The operator's steps, in virtual time, on channels that have just started cold."""

import pytest

from npr.tools.bench.commissioning import NotInService, Operator
from npr.tools.files import shipped
from npr.tools.scenario.faults import Injection
from npr.tools.sim.simulator import Simulator
from npr.tools.site.load import read_site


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

    return Operator(site, simulator.trace, ask=ask, wait=wait, send=simulator.world.railway.send)


@pytest.mark.parametrize("name", shipped.names("site"))
def test_every_site_ends_as_a_scenario_starts(name):
    site = read_site(name)
    simulator, fresh = start_cold(site), Simulator(site).trace.state
    operator_of(simulator, site).put_in_service()
    differing = {key for key, value in simulator.trace.state.items() if fresh.get(key) != value}
    assert {name for _, name in differing} <= {"white"}  # which flashes


def test_a_refused_reset_is_reported_with_its_reason():
    site = read_site("tabletop")
    simulator = start_cold(site)
    simulator.world.inject(Injection("model", "sensor_dead", "IM"))
    with pytest.raises(NotInService, match=r"reset was refused: .*wheel is on a sensor"):
        operator_of(simulator, site).put_in_service()
