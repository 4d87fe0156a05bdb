"""Demands and commands. Grosuplje's release delay is 7 s; Bolehošť has none."""

import pytest
from support.channel_desk import START_MS, Desk, axle_edges, image_of, message

from npr.firmware import commands
from npr.firmware.channel.demands import Demands
from npr.firmware.channel.events import EventLog
from npr.firmware.channel.obedience import Obedience
from npr.firmware.detection.track import Track
from npr.firmware.link import messages
from npr.firmware.link.messages import FAULT, KEY_SWITCH, NEXT_TRAIN, STATION, STATION_LOST, TRAIN
from npr.firmware.rules.scene import Scene

KA = 1  # Grosuplje's section over the road, as the station reports it


class Box(Desk):
    def __init__(self, site="grosuplje", **changes):
        super().__init__(image_of(site, **changes))
        self.track = Track(self.crossing, self.image["heads"], START_MS)
        self.scene = Scene(self.image, self.clock, self.track)
        self.demands = Demands(self.crossing, self.scene, self.inputs.hut)
        self.events, self.acquittals = EventLog(self.clock), []
        self.obedience = Obedience(
            self.scene, self.demands, self.events, lambda: self.acquittals.append(1)
        )
        self.facts = {"warned": False, "detection_failed": False, "equipment_failed": False}
        self.in_service, self.warning_on, self.fields = True, False, {}
        self.order()

    def decide(self):
        self.track.update()
        self.obedience.update(in_service=self.in_service, warning_on=self.warning_on)
        self.demands.update(**self.facts)

    def know(self, **facts):
        self.facts |= facts
        return self.wait()

    def order(self, heard=True, **fields):
        self.fields |= fields
        self.scene.hear(message(messages.Order, **self.fields), heard=heard)
        return self.wait()

    def command(self, name, on=True, heard=True):
        number, code = self.fields.get("command_id", 0) + 1, commands.CHANNEL_COMMANDS.index(name)
        return self.order(heard, command_id=number, command=code, command_on=on)

    def route(self, number=1):
        return self.order(route=number, route_serial=number)

    def axle(self, point, direction="up", edges=4):
        for name, level, time_us in axle_edges(point, direction)[:edges]:
            sensor, line = self.track.lines[name]
            sensor.edge(line, level, time_us)
        return self.wait()

    def permits(self, closed=False):
        return self.demands.permits(lambda hold_ms: closed)


CAUSES = [
    (lambda box: box.route().axle("VM1"), TRAIN),
    (lambda box: box.order(occupied=KA), TRAIN),
    (lambda box: box.command("close_for_train"), NEXT_TRAIN),
    (lambda box: box.command("close"), STATION),
    (lambda box: box.order(keep_closed=1), STATION),
    (lambda box: box.sense({"key_normal": 0}), KEY_SWITCH),
    (lambda box: box.know(detection_failed=True), FAULT),
    (lambda box: box.know(equipment_failed=True), FAULT),
    (lambda box: box.route().order(heard=False), STATION_LOST),
]


@pytest.mark.parametrize(("cause", "reason"), CAUSES)
def test_each_demand_closes_the_road_for_as_long_as_it_lasts(cause, reason):
    demands = cause(Box()).wait(600_000).demands
    assert (demands.reasons, demands.wants_closed, demands.quiet()) == (reason, True, False)
    assert demands.train_coming == (reason in (TRAIN, NEXT_TRAIN) and not demands.passage.occupied)


def test_demands_add_up_and_ending_one_ends_no_other():
    box = Box()
    for cause, _ in CAUSES:
        cause(box)
    assert box.demands.reasons == 0b111111
    assert box.order(keep_closed=0).command("release").demands.reasons == (
        TRAIN | NEXT_TRAIN | KEY_SWITCH | FAULT
    )
    assert Box().route().axle("VM1").know(equipment_failed=True).demands.reasons == TRAIN | FAULT


@pytest.mark.parametrize("direction", ["up", "down"])
def test_close_for_train_lasts_until_a_train_has_passed_either_way(direction):
    box = Box().command("close_for_train").axle("IM", direction)
    assert box.wait(7000).demands.wants_closed is False


def test_losing_the_station_with_no_route_set_demands_nothing():
    demands = Box().order(heard=False).demands
    assert (demands.reasons, demands.wants_closed, demands.quiet()) == (0, False, True)


def test_the_release_delay_runs_from_the_end_of_the_last_demand():
    box = Box().command("close").wait(1000).command("release")
    assert (box.demands.reasons, box.demands.announced) == (0, True)
    assert box.around(7000, "demands.wants_closed") == (True, False)
    assert not box.demands.announced


@pytest.mark.parametrize(("tail_ms", "delay_ms"), [(2000, 5000), (9000, 0)])
def test_the_road_opens_at_the_later_of_the_delay_and_the_tail_clearing(tail_ms, delay_ms):
    box = Box().order(occupied=KA).axle("IM", "down").wait(tail_ms)
    assert box.demands.wants_closed
    box.order(occupied=0)
    if delay_ms:
        assert box.wait(delay_ms - 1).demands.wants_closed
    assert not box.wait(bool(delay_ms)).demands.wants_closed


@pytest.mark.parametrize("warned", [True, False])
def test_a_train_on_the_road_with_no_warning_is_unannounced_until_it_has_gone(warned):
    box = Box().know(warned=warned).order(occupied=KA).know(warned=True).wait(1000)
    assert (box.demands.unannounced, box.demands.announced) == (not warned, False)
    assert not box.order(occupied=0).demands.unannounced


@pytest.mark.parametrize("suspension", ["traffic_rest", "exclusion", "emergency_open"])
def test_a_suspension_hides_detection_but_no_other_demand_and_forgets_no_train(suspension):
    box = Box("bolehost", release_delay_ms=5000).axle("PB1").command(suspension).wait(5000)
    if suspension != "emergency_open":
        box.axle("PB2")
    assert not box.know(detection_failed=True).demands.wants_closed
    assert box.know(equipment_failed=True).command("close").demands.reasons == FAULT | STATION
    assert box.command(suspension, on=False).demands.reasons == FAULT | STATION | TRAIN


def test_a_signal_clears_only_for_the_route_that_is_set_and_never_under_a_suspension():
    assert not Box().permits(closed=True)
    assert Box().route().permits()
    held = Box().axle("VM1").route()
    assert (held.permits(), held.permits(closed=True)) == (False, True)
    assert not Box("bolehost").command("exclusion").route().permits()
    assert Box("bolehost").command("close").route().permits()


def test_a_train_past_a_distant_exit_is_remembered():
    assert Box().route(2).order(occupied=0b10).order(route=0, occupied=0).demands.reasons == TRAIN


def test_annulment_is_shown_only_while_it_lasts():
    box = Box("bolehost").axle("PB1").axle("PB2").axle("PB3")
    assert (box.scene.annulled, box.demands.wants_closed) == (True, False)
    assert not box.axle("PB5").scene.annulled


@pytest.mark.parametrize(
    "memory",
    [
        lambda: Box().route(),
        lambda: Box().axle("VM1"),
        lambda: Box().route(2).route(0),  # a train may overrun that signal
        lambda: Box("bolehost").command("emergency_open"),
    ],
)
def test_an_open_road_is_not_quiet_while_anything_is_remembered(memory):
    demands = memory().demands
    assert (demands.wants_closed, demands.quiet()) == (False, False)


def test_latches_that_a_partner_can_take_over_leave_it_quiet():
    assert Box("bolehost").command("exclusion").demands.quiet()


def test_the_emergency_key_opens_the_road_for_a_limited_time():
    box = Box("bolehost").axle("PB1").sense({"key_emergency": 1})
    assert box.around(180_000, "demands.wants_closed") == (False, True)


@pytest.mark.parametrize("turned", [True, False])
def test_an_emergency_key_that_was_turned_before_joining_is_no_order(turned):
    box = Box("bolehost")
    box.inputs.take("key_emergency", turned)
    box.demands.forget()
    assert bool(box.sense({"key_emergency": 1}).scene.latches) != turned


def test_standing_down_forgets_every_demand_and_its_release_delay():
    box = Box().command("close_for_train").order(occupied=KA)
    box.scene.annulled = True
    demands = box.demands
    demands.stand_down()
    assert demands.reasons == 0
    assert not any([demands.wants_closed, demands.announced, demands.unannounced])
    assert not box.scene.annulled
    assert not box.order(occupied=0).demands.wants_closed


def test_a_command_acts_once_however_often_it_is_repeated():
    box = Box().command("close")
    box.scene.latches = 0
    assert (box.order().scene.latches, box.events.count, box.obedience.command_id) == (0, 1, 1)
    assert box.order(command_id=0).events.count == 1


def test_an_order_that_is_no_longer_heard_is_not_obeyed():
    assert Box().command("close", heard=False).order(False, keep_closed=1).scene.latches == 0


def test_a_channel_out_of_service_takes_note_of_a_command_but_does_not_carry_it_out():
    box = Box()
    box.in_service = False
    assert (box.command("close").obedience.command_id, box.scene.latches) == (1, 0)
    assert box.acquittals == []
    assert (box.command("reset").acquittals, box.scene.latches) == ([1], 0)


def test_each_command_touches_its_own_latch_alone():
    box = Box("bolehost")
    latches = [
        box.command("traffic_rest").command("close").scene.latches,
        box.command("exclusion").order(keep_closed=1).scene.latches,
        box.order(keep_closed=0).command("release").scene.latches,
        box.command("traffic_rest", on=False).scene.latches,
    ]
    closed, rest, excluded = messages.CLOSED_BY_STATION, messages.TRAFFIC_REST, messages.EXCLUSION
    assert latches == [rest | closed, rest | closed | excluded, rest | excluded, excluded]


def test_a_site_without_an_emergency_opening_ignores_the_command():
    assert Box().command("emergency_open").scene.latches == 0


@pytest.mark.parametrize("command", ["traffic_rest", "exclusion"])
def test_detection_cannot_be_suspended_during_a_warning_but_can_be_restored(command):
    box = Box("bolehost")
    box.warning_on = True
    assert (box.command(command).obedience.refusal, box.scene.latches) == (commands.WARNING_ON, 0)
    assert box.command(command, on=False).obedience.refusal == commands.ACCEPTED
    assert box.command("close").obedience.refusal == commands.ACCEPTED


def test_a_reset_clears_counts_and_trains_and_leaves_the_crossing_cautious():
    box = Box().command("close").command("close_for_train").axle("VM1")
    box.scene.latches |= messages.COLD
    assert box.around(30_000, "obedience.reset_refusal") == (commands.RECENT_AXLE, 0)
    box.command("reset")
    assert (box.track.clear, box.demands.reasons, box.acquittals) == (True, STATION, [1])
    assert box.scene.latches == messages.CLOSED_BY_STATION | messages.CAUTIOUS


def silence_the_head(box):
    box.track.feeds["head.VM1"].expire(START_MS + 1000)


@pytest.mark.parametrize(
    ("obstacle", "refusal"),
    [
        (Box.route, commands.ROUTE_SET),
        (lambda box: box.axle("IM", edges=1), commands.WHEEL_ON_SENSOR),
        (lambda box: box.axle("IM"), commands.RECENT_AXLE),
        (silence_the_head, commands.HEAD_SILENT),
    ],
)
def test_a_reset_is_refused_with_its_reason_and_changes_nothing(obstacle, refusal):
    obstacle(box := Box(heads=["VM1"]))
    assert box.command("reset").obedience.refusal == refusal
    assert (box.scene.latches, box.acquittals) == (0, [])
    recorded = box.events.since(0, 1)[-4:]
    assert list(recorded) == [messages.COMMAND_EVENT, box.fields["command"], 0, refusal]
