"""The scenario files in tests/firmware/cases/: orders of events that once opened the road."""

from pathlib import Path

from support.plays import Played, fault, scenario_of

from npr.tools.design.checked import load_scenario
from npr.tools.lab.sim.simulator import simulate

FOLDER = Path(__file__).parents[1] / "firmware" / "cases"
NAMES = sorted(path.stem for path in FOLDER.glob("*.toml"))


def play_case(name, *, glitches=False):
    """With `glitches`, each channel has a harmless one first, and the monitor judges alone."""
    scenario, site = load_scenario(str(FOLDER / f"{name}.toml"))
    if glitches:
        crossing = site.crossings[0].name
        parts = [
            fault(0.1, "input_stuck_on", "A.door_shut", for_s=0.1, crossing=crossing),
            fault(0.5, "input_stuck_on", "B.mains", for_s=0.1, crossing=crossing),
        ]
        events = (*scenario_of(site, 1, parts).events, *scenario.events)
        scenario = scenario.model_copy(update={"events": events, "expectations": ()})
    return Played(simulate(scenario, site), site.crossings[0].name)
