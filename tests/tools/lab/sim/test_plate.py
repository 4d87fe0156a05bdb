"""A technician's test plate."""

import pytest
from support.plays import do, fault, play, scenario_of, site_named, train

from npr.firmware.accounts.defects import Defects
from npr.firmware.channel.channel import Channel
from npr.firmware.detection.track import Track
from npr.tools.files.errors import InputError
from npr.tools.lab.crossing.plate import goes_up_first
from npr.tools.lab.sim.simulator import Simulator

IN_THE_WAY = "a train is at that point, or about to be"


class Counting(Channel):
    """Also counts for itself what arrives at its pins and ports."""

    def __init__(self, image, boot_id, now_ms, known_clear):
        super().__init__(image, boot_id, now_ms, known_clear)
        self.own_track = Track(image["crossing"], image["heads"], Defects(), now_ms)
        self._settled_ms = now_ms + 2000

    def step(self, now_ms, inputs, edges, received):
        track = self.own_track
        for name, level, time_us in edges:
            sensor, line = track.lines[name]
            sensor.edge(line, level, time_us)
        for port in received.keys() & track.feeds.keys():
            track.feeds[port].receive(now_ms, received[port])
        track.update()
        if now_ms < self._settled_ms:
            track.assume(disturbed=False)
        return super().step(now_ms, inputs, edges, received)


def plate(point, **keys):
    return do(1, "test_plate", point=point, **keys)


def tracks_after(site_name, *parts):
    """What each channel knows of the track, by its crossing and its name."""
    site = site_named(site_name)
    simulator = Simulator(site, make_channel=Counting)
    simulator.stage.book(scenario_of(site, 5, parts))
    simulator.run_to(5)
    huts = simulator.world.huts.items()
    return {(at, each.name): each.unit.logic.own_track for at, hut in huts for each in hut.cabinets}


def totals(tracks, name):
    points = {key: each.tallies[name].point for key, each in tracks.items() if name in each.tallies}
    return {key: (point.total_up, point.total_down) for key, point in points.items()}


@pytest.mark.parametrize("point", ["VM1", "IM"], ids=["through a head", "wired"])
def test_both_totals_rise_by_one_and_the_count_is_unchanged(point):
    tracks = tracks_after("grosuplje", plate(point))
    assert totals(tracks, point) == {("131.4", "A"): (1, 1), ("131.4", "B"): (1, 1)}
    assert all(section.clear for track in tracks.values() for section in track.sections)


@pytest.mark.parametrize(
    ("name", "counted"), [("sensor_dead", 0), ("missed_axle", 1), ("extra_axle", 3)]
)
def test_it_meets_the_faults_that_are_injected(name, counted):
    found = totals(tracks_after("grosuplje", fault(0, name, "IM.A"), plate("IM")), "IM")
    assert (sum(found["131.4", "A"]), found["131.4", "B"]) == (counted, (1, 1))


@pytest.mark.parametrize("point", [f"PB{number}" for number in range(1, 7)])
def test_no_count_goes_negative_where_sections_overlap(point):
    tracks = tracks_after("bolehost", plate(point))
    assert set(totals(tracks, point).values()) == {(1, 1)}
    assert all(section.clear for track in tracks.values() for section in track.sections)


@pytest.mark.parametrize(("road_km", "up"), [(33.342, True), (33.36, False)])
def test_between_two_sections_it_goes_away_from_the_road_first(road_km, up):
    site = site_named("bolehost")
    beyond = site.section("T2").model_copy(update={"points": ("PB3", "PB5")})
    site = site.model_copy(update={"sections": (site.section("T1"), beyond)})
    crossing = site.crossings[0].model_copy(update={"km": road_km})
    assert goes_up_first(site, [crossing], "PB3") == up


def test_with_no_section_it_goes_away_from_the_road_first():
    site = site_named("kolobrzeg")
    assert goes_up_first(site, site.crossings, "WD3")


def test_a_shared_point_is_tested_at_both_crossings_unless_one_is_named():
    site = site_named("bolehost")
    point = min(set.intersection(*(set(site.points_of(each)) for each in site.crossings)))
    assert set(totals(tracks_after("bolehost", plate(point)), point).values()) == {(1, 1)}
    found = totals(tracks_after("bolehost", plate(point, crossing="P5083")), point)
    assert (found["P5082", "A"], found["P5083", "A"]) == ((0, 0), (1, 1))


def test_it_has_one_line_in_the_trace():
    played = play("tabletop", 4, plate(" im"), safe=False)
    assert played.series("command") == [
        (1, {"do": "test_plate", "result": "accepted", "point": "IM"})
    ]


@pytest.mark.parametrize(
    ("front_km", "answer"),
    [(19.02, "accepted"), (19.03, IN_THE_WAY), (19.1, IN_THE_WAY), (19.11, "accepted")],
)
def test_nobody_holds_it_to_a_rail_that_a_train_is_about_to_use(front_km, answer):
    railcar = train(0, front_km, "up", 100, length_m=20, axles=4)
    assert play("half-barrier", 2, railcar, plate("W"), safe=False).answers == [answer]


def test_a_point_that_the_crossing_does_not_read_is_refused():
    site = site_named("bolehost")
    first, second = (set(site.points_of(each)) for each in site.crossings)
    with pytest.raises(InputError, match="crossing P5082 does not read"):
        scenario_of(site, 5, [plate(min(second - first), crossing="P5082")])
    with pytest.raises(InputError, match="PB99"):
        scenario_of(site, 5, [plate("PB99")])
