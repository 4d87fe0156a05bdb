"""The link in a whole crossing, and over long runs."""

from random import Random

from support.plays import ENTRY, fault, scenario_of, site_named, train
from support.wire_ends import Pair

from npr.firmware.link.link import STAMP_WRAP_MS
from npr.tools.lab.sim.simulator import Simulator


def test_swapped_station_cables_are_napaka_and_the_station_says_so():
    simulator = Simulator(site_named("grosuplje"))
    a, b = simulator.world.huts["131.4"].cabinets
    to_a, to_b = simulator.world.station_lines.values()
    for one, other in ((a.lines["station"], b.lines["station"]), (to_a, to_b)):
        one.deliver, other.deliver = other.deliver, one.deliver
    simulator.run_for(1.5)
    (crossing,) = simulator.station.crossings
    assert crossing.status == "napaka"
    assert "swapped" in crossing.alarms.shown["silent", "channel A"].remedy


def test_a_link_outlasts_its_stamps_and_sequence_numbers():
    pair = Pair(now_ms=STAMP_WRAP_MS - 500, skew_ms=-200).run(100)
    for number in range(66_000):
        assert pair.hear(pair.intercept(b"%d" % number))
        if number % 10 == 0:
            pair.run(10)


def test_a_busy_station_line_stays_within_half_of_its_baud_rate():
    site = site_named("grosuplje")
    simulator = Simulator(site)
    trouble = [fault(0, name) for name in ("mains_lost", "door_open", "battery_low")]
    long_train = train(1, 130.6, "up", length_m=500, axles=200)
    simulator.stage.book(scenario_of(site, 20, [ENTRY[0], long_train, *trouble]))
    both_ways = [simulator.world.huts["131.4"].cabinets[0].lines["station"]]
    both_ways.append(simulator.world.station_lines["131.4.A"])
    before = sum(line.bytes_sent for line in both_ways)
    simulator.run_for(20)
    assert 0 < sum(line.bytes_sent for line in both_ways) - before < 20 * 1920 / 2


def test_a_million_damaged_frames_are_all_refused():
    pair = Pair().run(100)
    random, frame = Random(50159), pair.intercept(b"open")
    inner, flips = frame[1:-1], [bytes([value]) for value in range(256) if value != 0xC0]
    for _ in range(10_000):
        batch = []
        for _ in range(100):
            bits = random.getrandbits(32)
            at, cut, byte = (bits & 0xFFFF) % len(inner), bits >> 16 & 3, flips[(bits >> 18) % 255]
            # An inserted byte, a changed one, or one in place of two or three.
            damaged = inner[:at] + byte + inner[at + cut :]
            batch.append(damaged if damaged != inner else inner[:at] + b"!" + inner)
        assert not pair.hear(b"\xc0".join(batch) + b"\xc0")
    assert pair.hear(frame), "the undamaged frame was still fresh, so only the damage counted"
