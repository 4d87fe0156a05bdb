"""Expected trains, unconfirmed orders and blind points, in front of a simulated crossing."""

from copy import deepcopy

from playwright.sync_api import expect
from support.panel import StillStation, panel
from support.plays import ENTRY, do, fault, scenario_of
from support.records import entry, store
from support.waiting import wait_for


def play(station, duration_s, *parts):
    for event in (scenario := scenario_of(station.site, duration_s, parts)).events:
        station.simulator.stage.play(event)
    for train in scenario.trains:
        station.simulator.stage.play(train)
    station.advance(duration_s)


def test_it_names_the_train_and_why_the_road_is_closed(page, tmp_path):
    station = StillStation("grosuplje", tmp_path)
    trains, closed = page.locator(".expected dd"), page.locator(".closed dd")
    with panel(station) as (url, _):
        page.goto(url)
        expect(trains).to_have_text(["None known."])
        expect(closed).to_have_count(0)
        play(station, 10, *ENTRY, do(0, "close"))
        expect(trains).to_have_text(["A train is coming in section T1."])
        expect(closed).to_contain_text(["A train is expected", "until it is released"])

        of_release_1 = deepcopy(station.picture)
        of_release_1["crossings"][0]["explanation"]["trains"] = None
        station.picture = of_release_1
        expect(trains).to_contain_text(["Unknown: a channel runs release 1"])
        station.picture = None
        expect(trains).to_have_text(["Unknown."])
        expect(closed).to_have_count(0)


def test_an_unheard_crossing_is_unknown_and_its_mode_can_still_be_ended(page, tmp_path):
    station = StillStation("bolehost", tmp_path)
    cuts = [fault(0, "station_link_cut", name, crossing="P5083", for_s=8) for name in "AB"]
    play(station, 4, *cuts)
    play(station, 1, do(0, "close"))
    heard, unheard = page.locator(".tile").first, page.locator(".tile").last
    with panel(station) as (url, _):
        page.goto(url)
        expect(unheard).to_contain_text("Road unknown")
        expect(unheard.locator(".expected dd")).to_contain_text(["no working channel is heard"])
        expect(unheard.locator(".pending dd")).to_contain_text(["Close."])
        expect(heard.locator(".pending")).to_have_count(0)
        page.get_by_role("button", name="End exclusion").click()
        [command] = wait_for(lambda: station.commands)
        assert (command.do, command.crossing, command.on) == ("exclusion", "P5083", False)

        station.advance(7)
        expect(unheard.locator(".closed dd")).to_contain_text(["until it is released"])
        expect(unheard.locator(".pending")).to_have_count(0)


def test_an_emergency_opening_is_confirmed_for_the_blind_points_that_it_names(page, tmp_path):
    station = StillStation("grosuplje", tmp_path)
    play(station, 5, fault(0, "sensor_dead", "VM1"))
    risk, pledge = page.locator("#confirm-risk"), page.get_by_role("checkbox", name="no train")
    with panel(station) as (url, _):
        page.goto(url)
        expect(page.locator(".tile .note")).to_contain_text("Blind: VM1")
        page.get_by_role("button", name="Emergency opening").click()
        expect(risk).to_contain_text("Counting point VM1 is blind")
        page.get_by_label("Reason").fill("ambulance")
        pledge.check()

        play(station, 5, fault(0, "sensor_dead", "IM"))
        expect(risk).to_contain_text("Counting points VM1, IM are blind")
        expect(pledge).not_to_be_checked()
        pledge.check()
        page.get_by_role("button", name="Open the road").click()
        expect(page.locator("#answer")).to_contain_text("accepted")

        page.get_by_role("button", name="Reset…").click()
        expect(page.get_by_role("dialog")).to_contain_text("track is empty")
        expect(risk).to_be_hidden()
    [command] = station.commands
    assert (command.do, command.confirmed) == ("emergency_open", True)


def test_an_uninvited_vehicle_and_the_records_of_a_passage(page, tmp_path):
    station = StillStation("grosuplje", tmp_path)
    play(station, 2, fault(0, "section_stuck_occupied", "K7"))
    records = [
        entry("standing", ""),
        entry("standing", "close close_for_train"),
        entry("A.warning_s", 33.4),
        entry("emergency_open", "accepted", kind="command", on=True, blind_points="VM1, IM"),
    ]
    store(tmp_path, records)
    with panel(station) as (url, _):
        page.goto(url)
        expect(page.locator('#fault-list [data-status="napaka"]')).to_contain_text(
            "Crossing: A vehicle has passed a signal at stop"
        )
        expect(page.locator("#records tr")).to_contain_text(
            [
                "emergency open on: acceptedBlind: VM1, IM",
                "A measured a train's warning: 33.4 s",
                "kept for a restart: close, close for train",
                "kept for a restart: nothing",
            ]
        )


def test_it_shows_whether_the_lamps_and_the_bells_work(page, tmp_path):
    station = StillStation("grosuplje", tmp_path)
    shown = page.locator("#equipment dl").first.locator("dd")
    with panel(station) as (url, _):
        page.goto(url)
        expect(shown).to_have_text(["ok", "ok"])
        play(station, 3, fault(0, "bell_out"), fault(0, "lamp_out", "CS1.left"), do(0, "close"))
        expect(shown).to_have_text(["▲ 1 out", "▲ out"])
        without_proof = deepcopy(station.picture)
        without_proof["crossings"][0]["bells"] = "not_proved"
        station.picture = without_proof
        expect(shown.last).to_have_text("not proved")
