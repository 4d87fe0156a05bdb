"""A whole channel: its start, its heartbeat, its flashers, and its share in the pair."""

import pytest
from support.channel_desk import START_MS, at_rest, image_of
from support.lone_channel import LoneChannel

from npr.firmware.channel.channel import Channel
from npr.firmware.channel.judge import Judge
from npr.firmware.channel.machines import DUTIES, PHASES
from npr.firmware.link import messages
from npr.firmware.link.messages import COLD, EXCLUSION, FAULT, SECTION_DISTURBED

LEFT, RIGHT = {"hold", "red_left", "bell"}, {"hold", "red_right"}


def test_an_image_of_another_format_is_refused():
    with pytest.raises(ValueError, match=r"^the image was compiled by another release of npr$"):
        Channel(image_of() | {"format": 2}, 1, 0)


@pytest.mark.parametrize(("rounds", "settles"), [(16, True), (17, False)])
def test_decisions_that_never_settle_stop_the_channel(monkeypatch, rounds, settles):
    again = iter([True] * (rounds - 1) + [False])
    monkeypatch.setattr(Judge, "decide", lambda *_: next(again))
    channel = Channel(image_of(), 1, 0)
    if settles:
        assert "heartbeat" not in channel.step(0, {}, [], {})[0]
    else:
        with pytest.raises(RuntimeError, match=r"^the state machines did not settle$"):
            channel.step(0, {}, [], {})


@pytest.mark.parametrize("name", ["A", "B"])
def test_on_vouched_track_it_is_in_service_at_once_and_stays_so(name):
    lone = LoneChannel(name=name)
    assert (lone.channel.duty, lone.alive, lone.lit) == ("working", True, {"hold"})
    assert lone.events == [(messages.DUTY_EVENT, DUTIES.index(d), 0) for d in DUTIES[1:3]]
    assert lone.channel.events.count == 2
    assert (lone.wait(3000).alive, lone.faults) == (True, {})


def test_at_rest_a_step_only_toggles_the_heartbeat_flashes_and_refreshes_the_links(monkeypatch):
    lone = LoneChannel("bolehost").wait(2000)
    monkeypatch.delattr(Judge, "decide")
    assert lone.wait(1000).edges([]).alive


def test_the_heartbeat_starts_as_the_channel_joins_and_decisions_do_not_hurry_it():
    lone = LoneChannel(cold=True).wait(1537).partner_says(quiet=1)
    assert lone.outputs["heartbeat"]
    assert lone.wait(40).force({"door_shut": 0}).outputs["heartbeat"]
    assert lone.around(60, lambda _: lone.outputs["heartbeat"]) == (True, False)


def test_a_channel_that_has_just_started_claims_nothing():
    lone = LoneChannel(cold=True)
    assert (lone.report.demands, lone.said.wants_closed, lone.said.announced) == (0, 0, 0)


@pytest.mark.parametrize(("away_ms", "duty"), [(299, "working"), (300, "standby")])
def test_a_loop_that_stalls_for_the_watchdog_time_takes_the_channel_out(away_ms, duty):
    lone = LoneChannel(forced={"alive.A": 1})
    assert lone.stall(away_ms).channel.duty == duty
    assert lone.wait(400).alive == (duty == "working")


def test_after_a_stall_the_time_to_rejoin_runs_afresh():
    lone = LoneChannel(cold=True, partner={"quiet": 1}).wait(100).stall(300)
    assert lone.around(1500, "duty") == ("standby", "working")


def test_rejoining_takes_over_the_partners_latches_and_last_command():
    said = {"quiet": 1, "latches": EXCLUSION, "command_id": 77}
    lone = LoneChannel("bolehost", cold=True, partner=said)
    assert lone.lit == {"hold"}  # ready, so that joining does not dip the booms
    assert lone.around(1500, "alive") == (False, True)
    assert (lone.report.latches, lone.report.command_id) == (EXCLUSION, 77)
    assert (lone.said.command_id, lone.sections, lone.lit) == (77, (0, 0, 0), {"hold"})


@pytest.mark.parametrize(
    "unrest",
    [
        lambda lone: lone.edges([("wheel.IM.1", 0, 0)]),
        lambda lone: lone.booms("between", "Z1"),
        lambda lone: lone.force({"bus_ok": 0}),
    ],
    ids=["wheel", "boom", "fault"],
)
def test_it_does_not_rejoin_while_anything_is_amiss(unrest):
    assert unrest(LoneChannel(cold=True, partner={"quiet": 1})).wait(2500).duty == "standby"


def test_it_rejoins_half_a_second_and_a_listening_time_after_the_last_axle():
    lone = LoneChannel(cold=True, partner={"quiet": 1}).axle("VM1", "down")
    assert lone.around(500 + 1500, "duty") == ("standby", "working")
    assert (lone.sections, lone.faults) == ((0,), {})


@pytest.mark.parametrize(
    ("levels", "phase"),
    [({}, "pre_warning"), ({"boom.Z1.up": 0}, "lowering"), ({"bus_ok": 0}, "lowering")],
)
def test_a_cold_start_closes_the_road_and_lifts_no_boom_that_may_be_falling(levels, phase):
    lone = LoneChannel(cold=True, alone=True, forced=levels)
    assert lone.wait(1499).lit == set()
    assert (lone.wait(1).phase, lone.report.latches, lone.report.demands) == (phase, COLD, FAULT)
    assert lone.sections == (SECTION_DISTURBED,)
    assert lone.faults.keys() - {"i2c_bus"} == {"cold_start", "partner_down"}


@pytest.mark.parametrize("stalled", [False, True])
def test_a_cold_start_rings_the_bells_and_takes_no_latch_from_a_partner_out_of_service(stalled):
    said = {"duty": "standby", "serving": 0, "latches": EXCLUSION}
    lone = LoneChannel("kolobrzeg", cold=not stalled, partner=said, forced={"alive.B": 0})
    if stalled:
        lone.axle("WD1").stall(300)
    assert (lone.wait(1500).lit, lone.wait(500).lit) == (LEFT, RIGHT)
    assert lone.report.latches == COLD


def test_joining_a_cold_partner_keeps_its_latches():
    latches = COLD | EXCLUSION | messages.CLOSED_BY_STATION
    said = {"latches": latches, "phase": "closed", "sound": 0}
    assert LoneChannel(cold=True, partner=said).wait(1500).report.latches == latches


def test_the_first_axle_lights_the_reds_in_the_same_step_and_from_the_left():
    lone = LoneChannel().station_says(route=1, route_serial=1).wait(730)
    lone.next_event = 2
    assert lone.axle("VM1").lit == LEFT
    assert lone.events == [(messages.PHASE_EVENT, PHASES.index("pre_warning"), 0)]
    assert lone.wait(190).force({"door_shut": 0}).around(310, "lit") == (LEFT, RIGHT)


def test_edges_that_arrive_together_are_all_counted():
    axle = [("wheel.VM1.1", 0, 0), ("wheel.VM1.2", 0, 1000), ("wheel.VM1.1", 1, 2000)]
    lone = LoneChannel().edges(axle)
    assert lone.said.wheels == 0b01
    assert lone.edges([("wheel.VM1.2", 1, 3000)]).sections == (messages.SECTION_OCCUPIED | 1,)


def test_edges_too_close_for_a_wheel_disturb_the_section():
    lone = LoneChannel().edges([("wheel.VM1.1", 0, 0), ("wheel.VM1.2", 0, 50)])
    assert lone.sections == (SECTION_DISTURBED,)


def in_service():
    channel = Channel(image := image_of(), 1, START_MS, known_clear=True)
    channel.step(START_MS, at_rest(image["crossing"]) | {"alive.A": 1}, [], {})
    return channel


def test_news_on_one_input_is_not_lost_to_another_that_is_no_news():
    changes = {"key_normal": 0, "readback.hold": 1}
    assert in_service().step(START_MS + 1, changes, [], {"cross": b"noise"})[0]["red_left"]


def test_a_stall_is_not_lost_to_an_input_that_is_no_news():
    channel = in_service()
    assert "heartbeat" not in channel.step(START_MS + 300, {"readback.hold": 1}, [], {})[0]
    assert channel.duty == "standby"


def test_the_reds_wait_for_no_second_round_and_no_frame_that_tells_of_them(mocker):
    channel, now_ms = in_service(), START_MS + 1
    rounds = mocker.spy(channel._judge, "decide")
    outputs, frames, deadline_ms = channel.step(now_ms, {"key_normal": 0}, [], {})
    assert (outputs["red_left"], frames, deadline_ms) == (True, [], now_ms)
    assert rounds.call_count == 1
    assert [port for port, _ in channel.step(now_ms, {}, [], {})[1]] == ["cross", "station"]


def test_losing_the_station_with_a_route_set_starts_the_warning_as_the_line_times_out():
    lone = LoneChannel().wait(37).station_says(route=1, route_serial=1).lose("station", "cross")
    assert lone.around(1300, "phase") == ("open", "pre_warning")


@pytest.mark.parametrize(
    ("levels", "faults"),
    [
        ({"wheel.IM.1": 1, "edges_lost": 0}, {}),
        ({"wheel.IM.2": 0}, {"sensor": 0b10, "disturbed": 1, "no_cover": 1}),
        ({"edges_lost": 1}, {"disturbed": 1, "no_cover": 1}),
        ({"bus_ok": 0}, {"i2c_bus": 1, "no_cover": 1}),
        ({"expanders_ok": 0}, {"expander": 1, "no_cover": 1}),
    ],
)
def test_a_fault_that_the_partner_cannot_cover_closes_the_road_with_a_pre_warning(levels, faults):
    lone = LoneChannel(partner={"sound": 0}).force(levels)
    assert lone.faults == faults
    assert (lone.phase, lone.said.napaka) == (("pre_warning", 1) if faults else ("open", 0))


def test_a_head_that_falls_silent_is_a_fault_of_its_point():
    lone = LoneChannel(heads=["VM1"])
    assert lone.around(800, "faults") == ({}, {"sensor": 0b01, "disturbed": 1})


@pytest.mark.parametrize(
    ("levels", "demands"), [({"wheel.PB1.1": 0}, 0), ({"bus_ok": 0}, FAULT), ({}, 0)]
)
def test_an_exclusion_hides_faults_of_detection_only(levels, demands):
    lone = LoneChannel("bolehost", alone=True).command("exclusion").force(levels)
    assert lone.report.demands == demands


def test_an_exhausted_battery_closes_the_road():
    lone = LoneChannel().force({"battery_mv": 21_000})
    assert (lone.report.demands, lone.report.battery_dv) == (FAULT, 210)


def test_a_faulty_channel_withdraws_with_consent_and_closes_nothing():
    lone = LoneChannel().force({"edges_lost": 1})
    assert lone.around(150, "duty") == ("working", "leaving")
    assert (lone.said.sound, lone.said.serving, lone.report.serving) == (0, 0, 0)
    assert (lone.report.demands, lone.phase) == (0, "open")
    lone.partner_says(consent=lone.said.ticket).wait(300)
    assert (lone.duty, lone.alive, lone.faults) == ("standby", False, {})


def test_it_consents_to_its_partners_request():
    assert LoneChannel().partner_says(duty="leaving", ticket=9).said.consent == 9


def test_the_more_restrictive_channel_wins_if_it_is_in_service():
    assert LoneChannel().partner_says(wants_closed=1).phase == "pre_warning"
    assert LoneChannel().partner_says(wants_closed=1, serving=0).phase == "open"


def test_a_channel_that_knows_itself_faulty_only_follows():
    lone = LoneChannel(partner={"wants_closed": 0}).force({"bus_ok": 0}).command("close")
    assert (lone.said.wants_closed, lone.phase) == (1, "open")
    assert lone.partner_says(wants_closed=1).phase == "pre_warning"


def test_out_of_service_it_forgets_its_warning_and_its_field_faults():
    lone = LoneChannel().command("close_for_train").stall(300)
    assert (lone.phase, lone.report.demands, lone.lit) == ("open", 0, {"hold"})
    assert lone.command("close").report.latches == 0


def test_a_wrong_hold_is_found_and_withdrawn_from_within_the_ride_through():
    lone = LoneChannel().wait(7).force({"readback.hold": 0})
    assert lone.around(100, "duty") == ("working", "leaving")
    assert lone.faults == {"output_stuck": 1}


def test_a_stuck_output_is_tried_only_once_the_relay_has_cut_it_off():
    lone = LoneChannel(alone=True, forced={"readback.bell": 0, "alive.A": 1}).command("close")
    assert lone.wait(700).stall(300).lit == set()
    assert lone.force({"alive.A": 0}).lit == {"bell"}
    assert lone.force({"readback.bell": None}).faults == {}


def test_a_hold_that_is_stuck_on_is_switched_off_to_see_it_move():
    lone = LoneChannel(cold=True, alone=True, forced={"readback.hold": 1}).wait(2000)
    assert (lone.duty, lone.force({"alive.B": 1}).lit) == ("standby", set())


def test_a_relay_that_drops_in_service_is_the_channels_own_fault():
    lone = LoneChannel().force({"alive.A": 0})
    assert lone.around(700, "said.sound") == (1, 0)
    assert lone.faults == {"relay_open": 1}


def test_a_relay_that_did_not_pick_up_does_not_keep_the_channel_from_trying_again():
    lone = LoneChannel(forced={"alive.A": 0}, partner={"quiet": 1}).wait(700)
    assert (lone.duty, lone.faults) == ("standby", {"relay_open": 1})
    assert (lone.wait(6500).duty, lone.said.sound) == ("joining", 1)


def after_a_passage(**changes):
    lone = LoneChannel("bolehost", release_delay_ms=0, **changes).axle("PB1").await_train()
    lone.axle("PB2").axle("PB3").axle("PB5").booms("up")
    assert lone.around(1000, "duty") == ("working", "asking_pause")
    return lone.partner_says(consent=lone.said.ticket)


def test_after_a_passage_the_relay_is_proved_and_the_heartbeat_resumes_at_once():
    lone = after_a_passage().wait(300)
    assert (lone.duty, lone.said.proofs, lone.alive, lone.faults) == ("working", 1, True, {})
    assert lone.wait(30_000).command("reset").wait(1500).duty == "working"


def test_a_welded_relay_is_reported_and_proved_again_after_a_reset():
    lone = after_a_passage(forced={"alive.A": 1}).wait(30_000)
    assert lone.faults == {"relay_welded": 1}
    assert lone.command("reset").around(1000, "duty") == ("working", "asking_pause")


@pytest.mark.parametrize(
    "doubt",
    [
        lambda lone: lone.command("close"),
        lambda lone: lone.command("traffic_rest"),
        lambda lone: lone.axle("PB1").await_train().axle("PB2").axle("PB3").booms("up"),
        lambda lone: lone.station_says(napaka=1),
        lambda lone: lone.force({"boom.ZA.intact": 0}),
        lambda lone: lone.force({"bus_ok": 0}),
        lambda lone: lone.lose("station").wait(1500),
    ],
    ids=["warning", "rest", "annulment", "station's napaka", "napaka", "own fault", "no station"],
)
def test_the_white_light_shows_only_while_nothing_is_in_doubt(doubt):
    lone = LoneChannel("bolehost", release_delay_ms=0).command("reset")  # a latch, but no doubt
    assert lone.report.white == 1
    assert lone.around(1500 - START_MS % 1500, "lit") == ({"hold"}, {"hold", "white"})
    assert (doubt(lone).report.white, "white" in lone.lit) == (0, False)


def test_a_site_without_a_white_light_reports_none():
    assert LoneChannel().report.white == 0


@pytest.mark.parametrize(("bells", "rings"), [("until_train", False), ("throughout", True)])
def test_the_bells_stop_for_the_train_where_the_site_says_so_unless_another_comes(bells, rings):
    lone = LoneChannel("kolobrzeg", bells=bells).command("close")
    assert "bell" in lone.lit
    assert ("bell" in lone.axle("WD1").axle("WD2").wait(1000).lit) == rings
    assert "bell" in lone.command("close_for_train").lit


def test_the_bells_ring_again_for_the_next_closing():
    lone = LoneChannel("kolobrzeg").axle("WD1").axle("WD2").wait(1500)
    assert (lone.phase, "bell" in lone.command("close").lit) == ("open", True)


@pytest.mark.parametrize(
    ("name", "lag_ms", "jumps"),
    [("A", 400, True), ("A", 1500, False), ("B", 1500, True), ("B", 2500, False)],
)
def test_the_flasher_that_lags_jumps_to_its_partner(name, lag_ms, jumps):
    lone = LoneChannel(name=name).command("close")
    origin_ms = lone.said.flash_origin_ms
    lone.partner_says(flash_origin_ms=(origin_ms - lag_ms) % 3000)
    assert (origin_ms - lone.said.flash_origin_ms) % 3000 == (lag_ms if jumps else 0)


@pytest.mark.parametrize(
    ("site", "said", "jumps"),
    [
        ("bolehost", {}, True),
        ("bolehost", {"serving": 0}, False),
        ("bolehost", {"phase": "raising"}, False),
        ("grosuplje", {}, False),
    ],
)
def test_only_a_serving_partner_that_flashes_the_same_light_sets_the_pace(site, said, jumps):
    lone = LoneChannel(site).partner_says(flash_origin_ms=2600, **said)
    assert lone.said.flash_origin_ms == (2600 if jumps else 0)


def test_a_faulty_channel_falls_in_with_its_partner_however_far_it_must_jump():
    lone = LoneChannel().command("close").force({"bus_ok": 0})
    assert lone.partner_says(flash_origin_ms=2000).said.flash_origin_ms == 2000


@pytest.mark.parametrize(
    ("said", "blamed"),
    [
        ({}, True),
        ({"flash_origin_ms": START_MS % 3000 + 100}, True),
        ({"flash_origin_ms": START_MS % 3000 + 101}, False),
        ({"serving": 0}, False),
        ({"phase": "open"}, False),
    ],
)
def test_a_lamp_proof_is_blamed_only_if_the_partner_flashes_in_step(said, blamed):
    lone = LoneChannel(partner=said).command("close").force({"lamp.CS1.left": 1}).wait(2500)
    assert lone.faults.get("lamp_proof") == (1 if blamed else None)


@pytest.mark.parametrize(
    ("changes", "blamed"),
    [
        ({}, True),
        ({"alone": True}, True),
        ({"partner": {"phase": "closed"}}, False),
        ({"alone": True, "cold": True}, False),
    ],
)
def test_a_lamp_that_burns_over_an_open_road_is_blamed_if_nothing_else_lights_it(changes, blamed):
    lone = LoneChannel(**changes).wait(1).force({"lamp.CS1.left": 1}).wait(1250)
    assert lone.faults.get("lamp_proof") == (1 if blamed else None)


def test_a_suspect_limit_switch_is_the_channels_own_fault():
    lone = LoneChannel().booms("both", "Z2").wait(1000)
    assert lone.faults == {"limit_switch": 0b010}


@pytest.mark.parametrize(
    ("stuck", "leaves_at_ms"),
    [
        ({"readback.hold": 1}, 1520 + 100),
        ({"readback.red_left": 0, "readback.red_right": 0}, 500 + 300),
    ],
    ids=["hold", "both reds"],
)
def test_a_stranded_channel_that_cannot_close_the_road_drops_its_relay(stuck, leaves_at_ms):
    lone = LoneChannel(alone=True, forced=stuck).command("close")
    assert lone.around(leaves_at_ms, "duty") == ("working", "standby")


def test_a_stranded_channel_with_one_red_left_stays():
    lone = LoneChannel(alone=True, forced={"readback.red_left": 0}).command("close")
    assert (lone.wait(3000).duty, lone.phase) == ("working", "lowering")


@pytest.mark.parametrize(
    ("said", "faults"),
    [
        ({"phase": "closed"}, set()),
        ({"phase": "lowering"}, {"boom_up"}),
        ({"phase": "closed", "serving": 0}, {"boom_up"}),
    ],
)
def test_a_limit_switch_that_fails_as_the_train_comes_is_settled_by_the_partner(said, faults):
    lone = LoneChannel("bolehost").axle("PB1").await_train().partner_says(**said)
    assert lone.booms("between", "ZA").axle("PB2").faults.keys() - {"boom_not_down"} == faults


def test_a_channel_that_knows_itself_faulty_judges_no_train():
    lone = LoneChannel("bolehost").force({"bus_ok": 0}).axle("PB1").axle("PB2")
    assert lone.force({"bus_ok": 1}).faults == {}


def test_a_failed_filament_check_closes_the_road_before_a_signal_clears():
    lone = LoneChannel().force({"filaments": 0}).station_says(route=1, route_serial=9)
    assert (lone.phase, lone.report.permit) == ("pre_warning", 0)


def test_the_white_light_never_shows_beside_a_red_that_the_partner_lights():
    lone = LoneChannel("bolehost")
    assert [lone.force({"lamp.A.left": level}).report.white for level in (1, 0, 1)] == [0, 1, 0]


@pytest.mark.parametrize(
    ("own_relay", "serving", "booms", "lit"),
    [
        (1, 0, "down", set()),
        (0, 0, "down", {"hold"}),
        (1, 1, "down", {"hold"}),
        (1, 0, "up", {"hold"}),
    ],
)
def test_a_channel_whose_relay_is_still_up_after_a_start_lifts_no_boom(
    own_relay, serving, booms, lit
):
    lone = LoneChannel(cold=True, partner={"serving": serving}, forced={"alive.A": own_relay})
    assert lone.booms(booms).lit == lit


def test_a_channel_that_closes_the_road_as_it_starts_sends_no_empty_message():
    lone = LoneChannel(forced={"key_normal": 0})
    assert (lone.said.wants_closed, lone.phase) == (1, "pre_warning")


def test_an_inspection_holds_the_report_that_a_cut_station_line_cannot_carry():
    lone = LoneChannel(cut=["station"]).wait(3000)
    seen = lone.channel.inspect()
    assert seen["report"] == [lone.report.pack().hex(), lone.report.pack_added().hex()]
    assert seen["faults"]["station_link"] == lone.faults["station_link"]
    assert seen["troubles"] == {"cross": None, "station": 0}
    assert DUTIES[seen["partner_duty"]] == "working"
    assert lone.lose_partner().wait(1500).channel.inspect()["partner_duty"] is None
