"""What the station, Modbus and `npr status` show of double-track, against the simulated world."""

import pytest
from support.plays import FIRST_TRAIN, TWO_TRAINS, fault, scenario_of, site_named, train

from npr.tools.lab.sim.simulator import Simulator
from npr.tools.service.modbus.registers import UNKNOWN, read_registers
from npr.tools.service.station.snapshot import take_snapshot
from npr.tools.service.status import text
from npr.tools.service.status.picture import picture_of

SITE = site_named("double-track")


class Run:
    def __init__(self, *parts):
        self.simulator = Simulator(SITE)
        self.simulator.stage.book(scenario_of(SITE, 200, parts))

    def at(self, time_s):
        self.simulator.run_to(time_s)
        self.snapshot = take_snapshot(SITE, self.simulator.station, 0)
        return self.snapshot["crossings"][0]

    def world(self, names):
        return {name: self.simulator.trace.state["20.0", name] for name in names}


@pytest.mark.slow
@pytest.mark.parametrize(
    "trouble",
    [
        [],
        [fault(30, "channel_dead", "A")],
        [fault(30, "boom_broken", "E1")],
        [fault(52, "obstacle", for_s=6)],
    ],
    ids=["none", "one channel", "broken boom", "obstacle"],
)
def test_every_output_and_boom_is_shown_as_it_is(trouble):
    run, seen = Run(*TWO_TRAINS, *trouble), set()
    for second in range(1, 160):
        names = [name for name in run.at(second)["fittings"] if name != "obstacle"]
        names += [f"boom.{name}" for name in SITE.crossings[0].booms]
        before, shown = run.world(names), run.at(second + 0.9)
        shown = shown["fittings"] | {f"boom.{name}": at for name, at in shown["booms"].items()}
        steady = before.items() & run.world(names).items()
        assert {name: shown[name] for name, _ in steady} == dict(steady)
        seen |= steady & shown.items()
    assert {("preempt", True), ("train_on_road", True), ("boom.X1", "lowering")} <= seen


def test_exit_booms_wait_and_rise_again_for_an_obstacle():
    run = Run(FIRST_TRAIN, fault(52, "obstacle"))
    story = [(each["booms"]["X1"], each["fittings"]["obstacle"]) for each in map(run.at, (30, 46))]
    assert story == [("up", "not_watched"), ("up", "clear")]
    assert run.at(51)["booms"]["X1"] == "lowering"
    shown = run.at(53)
    assert (shown["booms"]["E1"], shown["booms"]["X1"]) == ("down", "raising")
    assert (shown["exit_booms"], shown["fittings"]["obstacle"]) == (["X1", "X2"], "seen")
    words = read_registers(SITE, run.snapshot)
    assert (words[213:220], words[238]) == ([1, 0, 1, 0, 0, 1, 0], 0b1100)
    assert words[120:125] == [2, 0, 0, 0, UNKNOWN]


def test_an_obstacle_on_the_open_road_is_not_watched():
    run = Run(fault(0, "obstacle"))
    assert run.at(62)["fittings"]["obstacle"] == "not_watched"


def test_the_second_train_in_words_and_the_first_is_not_taken_for_it():
    run = Run(*TWO_TRAINS)
    struck_in = run.at(22.5)
    assert "second_train" in struck_in["demands"]
    assert struck_in["explanation"]["closed"] == ["A train is expected."]
    assert run.at(68)["fittings"]["obstacle"] == "not_watched"
    assert run.at(80)["explanation"] == {
        "trains": ["A down train is coming on track 2, in section outer-east-2."],
        "closed": ["A second train, on track 2, holds the road closed."],
    }
    assert read_registers(SITE, run.snapshot)[214:220] == [1, 1, 1, 0, 0, 0b10]


def test_what_an_unheard_channel_could_change_is_not_known():
    run = Run(FIRST_TRAIN, fault(23, "station_link_cut", "B"), fault(27, "channel_dead", "B"))
    fittings = run.at(26)["fittings"]
    assert (fittings["driver_signal.1.up"], fittings["driver_signal.2.up"]) == (None, None)
    assert (fittings["preempt"], fittings["booms_down"]) == (True, False)
    fittings = run.at(30)["fittings"]
    assert (fittings["driver_signal.1.up"], fittings["driver_signal.2.up"]) == ("protected", "dark")


def test_nothing_is_known_of_a_crossing_that_is_not_heard():
    run = Run(*(fault(0, "station_link_cut", name) for name in "AB"))
    shown = run.at(3)
    assert (set(shown["fittings"].values()), shown["coming"]) == ({None}, None)
    words = read_registers(SITE, run.snapshot)
    assert {*words[120:128], *words[213:220]} == {UNKNOWN}


def test_an_eleventh_count_of_axles_runs_into_no_other_register():
    run = Run(fault(0, "channel_dead", "B"))
    counts = run.at(2)["channels"][0]["axles"]
    more = [SITE.sections[0].model_copy(update={"name": f"S{n}"}) for n in range(10)]
    counts |= {section.name: 7 for section in more}
    passage = SITE.crossings[0].passage.model_copy(update={"behind_up": tuple(counts)})
    crossing = SITE.crossings[0].model_copy(update={"passage": passage})
    site = SITE.model_copy(update={"sections": (*SITE.sections, *more), "crossings": (crossing,)})
    assert read_registers(site, run.snapshot)[279:284] == [0, 0, 0, UNKNOWN, UNKNOWN]


def test_status_at_the_hut():
    run = Run(FIRST_TRAIN, train(20, 22.2, "down", 120, track="2"))
    run.at(26)
    cabinet = run.simulator.world.huts["20.0"].cabinets[0]
    answer = cabinet.image | cabinet.unit.logic.inspect()
    beside = {"missing_ports": [], "recorder": None}
    channel = {
        "crossing": "20.0", "name": "A", "folder": None, "pid": None, "records": [],
        "records_problem": None, "live": picture_of(answer | beside),
    }  # fmt: skip
    words = " ".join(" ".join(text.whole({"time": "", "channels": [channel]})).split())
    for part in (
        "An up train is coming on track 1, in section west-1.",
        "A second train, on track 2, holds the road closed.",
        "E2 up, X1 (exit) up",
        "Obstacle not watched Sign another train off",
        "Drivers track 1 up protected, track 1 down dark",
        "Junction preempt on, booms_down off, train_on_road off",
    ):
        assert part in words
