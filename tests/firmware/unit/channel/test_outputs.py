import pytest

from npr.firmware.accounts.defects import Defects
from npr.firmware.channel.inputs import Group
from npr.firmware.channel.outputs import REDS, Flasher, Heartbeat, Relays
from npr.firmware.signals import BELL, BOOM_LIGHTS, HOLD, OUTPUTS, RED_LEFT, RED_RIGHT, WHITE


def flasher_from(origin_ms, channel="A"):
    flasher = Flasher(channel)
    flasher.restart(origin_ms)
    return flasher


@pytest.mark.parametrize(
    ("after_ms", "lit", "lasts_ms"),
    [
        (0, RED_LEFT | BELL, 500),
        (499, RED_LEFT | BELL, 1),
        (500, RED_RIGHT, 500),
        (999, RED_RIGHT, 1),
        (1000, RED_LEFT | BELL, 500),
        (59_999, RED_RIGHT, 1),
    ],
)
def test_the_reds_alternate_60_times_a_minute_and_the_bell_strikes_along(after_ms, lit, lasts_ms):
    shape = flasher_from(7123).shape(7123 + after_ms, HOLD | REDS | BELL)
    assert shape == (HOLD | lit, lasts_ms)


@pytest.mark.parametrize(
    ("after_ms", "lit", "lasts_ms"),
    [(0, WHITE, 750), (749, WHITE, 1), (750, 0, 750), (1499, 0, 1), (1500, WHITE, 750)],
)
def test_the_white_flashes_40_times_a_minute(after_ms, lit, lasts_ms):
    assert flasher_from(7123).shape(7123 + after_ms, HOLD | WHITE) == (HOLD | lit, lasts_ms)


def test_the_reds_flash_without_the_bell_and_steady_outputs_do_not_flash():
    assert Flasher("A").shape(0, REDS) == (RED_LEFT, 500)
    assert Flasher("A").shape(800, HOLD | BOOM_LIGHTS) == (HOLD | BOOM_LIGHTS, 3000)


def test_the_origin_is_small_enough_for_the_wire():
    assert flasher_from(3_000_123).origin_ms == 123


@pytest.mark.parametrize(
    ("channel", "always", "longest_ms"), [("A", False, 1000), ("B", False, 2100), ("A", True, 2900)]
)
def test_a_flasher_that_lags_jumps_forward_within_its_reach(channel, always, longest_ms):
    for lag_ms, jumps in [(10, False), (11, True), (longest_ms, True), (longest_ms + 1, False)]:
        flasher = flasher_from(6005, channel)
        partner_position_ms = 700 + lag_ms
        assert flasher.lag_ms(6705, partner_position_ms) == lag_ms
        assert flasher.catch_up(lag_ms, always=always) == jumps
        assert flasher.lag_ms(6705, partner_position_ms) == (0 if jumps else lag_ms)
        assert 0 <= flasher.origin_ms < 3000


def test_the_heartbeat_toggles_three_times_in_a_watchdog_period_and_only_when_beating():
    heartbeat, levels = Heartbeat(301, 1000), []
    for beat in range(4):
        assert heartbeat.due_ms == 1000 + 100 * beat
        changes = {}
        heartbeat.tick(heartbeat.due_ms, changes)
        levels.append(changes)
        heartbeat.beating = True
    assert levels == [{}, {"heartbeat": True}, {"heartbeat": False}, {"heartbeat": True}]


def test_a_loop_that_was_away_for_the_watchdog_time_has_missed_its_beat():
    heartbeat = Heartbeat(300, 1000)
    assert (heartbeat.missed(1299), heartbeat.missed(1300)) == (False, True)
    heartbeat.tick(1100, {})
    assert (heartbeat.missed(1399), heartbeat.missed(1400)) == (False, True)


class Rack:
    def __init__(self, fitted=OUTPUTS):
        self.readback, self.defects = Group(len(OUTPUTS)), Defects()
        self.relays = Relays(
            {name: 1 << OUTPUTS.index(name) for name in fitted}, self.readback, self.defects, 100
        )

    def drive(self, now_ms, wanted, reads=0):
        self.relays.wanted, self.readback.high, changes = wanted, reads, {}
        self.relays.drive(now_ms, Flasher("A"), changes)
        return changes

    def verdict(self, now_ms, bus_trusted=True):
        """Whether it is news, what is stuck on, and what is stuck off."""
        news = self.relays.check(now_ms, bus_trusted=bus_trusted)
        return news, self.defects.stuck_on, self.defects.stuck_off


def test_only_changes_are_written_and_only_to_outputs_that_are_fitted():
    rack = Rack(["red_left", "red_right"])
    assert rack.drive(0, HOLD | REDS, reads=RED_LEFT | WHITE) == {"red_left": True}
    assert rack.drive(100, HOLD | REDS, reads=RED_LEFT | WHITE) == {}
    assert rack.relays.due_ms == 500
    assert rack.verdict(499) == (False, 0, 0)
    assert rack.drive(500, REDS, reads=RED_RIGHT) == {"red_left": False, "red_right": True}


def test_nothing_is_driven_until_it_is_wanted():
    changes = {}
    Rack().relays.drive(0, Flasher("A"), changes)
    assert changes == {}


@pytest.mark.parametrize(("output", "allowed_ms"), [(HOLD, 100), (BOOM_LIGHTS, 300)])
@pytest.mark.parametrize("welded", [True, False])
def test_an_output_that_reads_back_wrong_is_stuck_until_it_moves(output, allowed_ms, welded):
    rack = Rack()
    wanted, reads = (0, output) if welded else (output, 0)
    rack.drive(1000, wanted, reads)
    rack.drive(1050, wanted, reads)
    assert rack.relays.due_ms == 1000 + allowed_ms
    assert rack.verdict(999 + allowed_ms) == (False, 0, 0)
    assert rack.verdict(1000 + allowed_ms) == (True, reads, wanted)
    rack.drive(1500, wanted, reads)
    assert rack.relays.due_ms == 4500  # nothing more to wait for
    rack.drive(2000, reads, reads)  # agreeing with it proves nothing
    assert rack.verdict(2000) == (False, reads, wanted)
    rack.drive(2100, wanted, wanted)
    assert rack.verdict(2100) == (True, 0, 0)


@pytest.mark.parametrize(("wanted", "reads"), [(HOLD | BELL, 0), (0, HOLD | BELL)])
def test_several_outputs_can_be_stuck_and_each_has_its_own_time(wanted, reads):
    rack = Rack()
    rack.drive(0, wanted, reads)
    assert rack.verdict(100) == (True, reads & HOLD, wanted & HOLD)
    rack.drive(100, wanted, reads)
    assert rack.verdict(300) == (True, reads, wanted)


@pytest.mark.parametrize(("wanted", "reads"), [(HOLD, 0), (0, HOLD)])
def test_a_read_back_that_comes_right_at_the_last_moment_is_no_fault(wanted, reads):
    rack = Rack()
    rack.drive(0, wanted, reads)
    rack.readback.high = wanted
    assert rack.verdict(100) == (False, 0, 0)


def test_the_time_starts_afresh_when_the_output_is_switched_or_has_read_right():
    rack = Rack()
    rack.drive(0, HOLD, reads=0)
    rack.drive(60, 0, reads=HOLD)
    assert rack.relays.due_ms == 160
    rack.drive(70, 0, reads=0)
    rack.drive(80, 0, reads=HOLD)
    assert rack.relays.due_ms == 180


def test_while_the_bus_is_in_doubt_only_the_hold_is_judged():
    rack = Rack()
    rack.drive(0, HOLD | BOOM_LIGHTS)
    assert rack.verdict(300, bus_trusted=False) == (True, 0, HOLD)
