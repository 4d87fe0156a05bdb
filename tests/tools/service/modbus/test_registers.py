import re
from pathlib import Path

from support.plays import route, scenario_of, site_named

from npr.firmware.channel.machines import DUTIES, PHASES
from npr.firmware.link.messages import DEMANDS
from npr.firmware.station.remedies import ADVICE
from npr.tools.design.checked import load_scenario
from npr.tools.files.scenario.faults import Injection
from npr.tools.files.site.load import read_site
from npr.tools.lab.sim.simulator import Simulator
from npr.tools.service.modbus import registers
from npr.tools.service.modbus.registers import UNKNOWN, read_registers
from npr.tools.service.station.snapshot import take_snapshot


def picture(site, simulator):
    return take_snapshot(site, simulator.station, simulator._station_unit.now_ms)


def test_a_passage_with_faults_as_the_control_centre_reads_it():
    scenario, site = load_scenario("tabletop-entry")
    simulator = Simulator(site)
    simulator.stage.book(scenario)
    simulator.world.inject(Injection("model", "mains_lost", None))
    simulator.run_to(1.5)  # a lamp that is out any earlier closes the road before the signal clears
    simulator.world.inject(Injection("model", "lamp_out", "CS2.left"))
    simulator.run_to(4.6)
    words = read_registers(site, picture(site, simulator))
    assert words[:10] == [1, UNKNOWN, UNKNOWN, UNKNOWN, 1, 1, 1, 1, 1, 0]
    assert (words[20:23], words[40:44]) == ([1, 0, UNKNOWN], [1, 0, 0, UNKNOWN])
    assert words[200:203] == [1, 1, 0]
    assert 0 < words[203] < 10
    assert words[204:209] == [0, 0, 0, 1, UNKNOWN]
    assert (words[220], words[226:228]) == (0, [0, 20])
    assert 230 < words[223] < 260
    assert (words[230:233], words[240:245]) == ([2, 2, UNKNOWN], [0, 0, 1, 0, UNKNOWN])
    assert words[260:264] == words[280:284] == [3, 1, 4, 1]
    assert words[270] == words[290] == 4
    assert (words[300], words[315], words[319]) == (0, 3, 3)


def test_a_crossing_that_is_not_heard_shows_nothing_as_known():
    site = read_site("bolehost")
    simulator = Simulator(site)
    for channel in "AB":
        simulator.world.inject(Injection("P5083", "channel_dead", channel))
    simulator.run_for(2)
    shown = picture(site, simulator)
    shown["crossings"][0]["hut"]["temperature_c"] = -1
    words = read_registers(site, shown)
    assert (words[:5], words[400]) == ([0, 2, UNKNOWN, UNKNOWN, 2], 2)
    assert {*words[401:411], *words[420:460]} == {UNKNOWN}
    assert words[460:463] == [0, 0, UNKNOWN]
    assert (words[208:211], words[227]) == ([0, 0, 0], 0xFFFF)


def test_a_stale_picture_is_napaka_and_nothing_else():
    words = read_registers(read_site("bolehost"), None)
    known = {address: word for address, word in enumerate(words) if word != UNKNOWN}
    assert known == {0: 2, 1: 2, 4: 2, 5: 1, 6: 0, 7: 2, 200: 2, 400: 2}


def test_all_that_the_station_can_show_has_a_code():
    assert set(ADVICE) <= set(registers.FAULTS)
    assert set(DUTIES) <= set(registers.DUTIES)
    assert set(PHASES) <= set(registers.PHASES)
    assert set(DEMANDS) <= set(registers.DEMANDS)


def test_the_manual_gives_each_faults_register():
    manual = (Path(__file__).parents[4] / "docs/reference/modbus.md").read_text("utf-8")
    listed = [(int(at), code) for at, code in re.findall(r"\| (\d+) \| `(\w+)`", manual)]
    assert listed == list(enumerate(registers.FAULTS, start=100))


def test_a_new_fault_has_its_register_and_moves_none_of_release_1():
    site = read_site("grosuplje")
    simulator = Simulator(site)
    simulator.world.inject(Injection(None, "section_stuck_occupied", "K7"))
    simulator.run_for(2)
    words = read_registers(site, picture(site, simulator))
    assert (words[0], words[340:357]) == (2, [0, 0, 3, *[0] * 13, UNKNOWN])
    assert registers.FAULTS[33:40] == (
        "partner_napaka", "silent", "out_of_service", "no_channel", "recorder", "clock",
        "lone_axle",
    )  # fmt: skip


def test_an_outside_interlockings_permission_and_demand():
    site = site_named("kolobrzeg external")
    simulator = Simulator(site)
    simulator.stage.book(scenario_of(site, 2, [route(0, "M")]))
    simulator.run_for(1)
    words = read_registers(site, picture(site, simulator))
    assert (words[8], words[10], words[100:106]) == (5, 1, [0, 0, 0, 0, 1, UNKNOWN])
    simulator.world.inject(Injection(None, "contact_broken", "A.no_demand.up"))
    simulator.run_for(3)
    words = read_registers(site, picture(site, simulator))
    assert (words[263] & 64, words[283] & 64, words[350]) == (64, 0, 3)
