"""A channel's place in the pair, with a watchdog of 300 ms."""

import pytest
from support.channel_desk import Desk, word_of

from npr.firmware.channel.duty import Duty
from npr.firmware.channel.machines import BEATING, DUTIES, DUTY
from npr.firmware.channel.partner import Partner
from npr.firmware.link.messages import COLD

RELAY_LIMIT_MS = 300 + 400


class Post(Desk):
    """It starts beside a healthy partner that is busy with a train."""

    def __init__(self, state="standby", channel="A"):
        super().__init__()
        self.states = []
        self.partner = Partner(self.clock, self.inputs.partner_relay, 300, 0)
        relay = self.inputs.own_relay
        self.duty = Duty(channel, 300, self.clock, relay, self.partner, self.defects)
        self.partner.hear(*word_of())
        self.sense({"alive.B": 1})
        if state != "standby":
            self.know(known_clear=True)
        if state not in ("standby", "joining"):
            self.relay(1)
        if state in ("leaving", "withdrawing"):
            self.know(sound=False).wait(150)
        if state in ("asking_pause", "paused"):
            self.owe_proof().wait(1000)
        if state in ("withdrawing", "paused"):
            self.consent()
        assert self.duty.state == state
        self.states.clear()

    def decide(self):
        self.partner.update()
        for _ in range(8):
            self.duty.watch_relay()
            if self.duty.update():
                self.states.append(self.duty.state)
            elif not self.duty.was_stalled:
                return
            self.duty.was_stalled = False
        raise AssertionError("the duty never settles")

    def know(self, **facts):
        vars(self.duty).update(facts)
        return self.wait()

    def owe_proof(self):
        self.defects.proof_due = True
        return self.wait()

    def hear(self, **fields):
        self.partner.hear(*word_of(**fields))
        return self.wait()

    def relay(self, level):
        return self.sense({"alive.A": level})

    def consent(self):
        return self.hear(consent=self.duty.ticket)

    def stall(self):
        return self.know(was_stalled=True)

    def lose_partner(self):
        self.partner.hear(None, None)
        return self.sense({"alive.B": 0})


def relieve(post):
    return post.hear(sound=0).wait(1500).know(vouched=True)


ROWS = [
    ("standby", "partner_quiet", lambda post: post.hear(quiet=1).wait(1500), "joining"),
    ("standby", "relieves_partner", relieve, "joining"),
    ("standby", "nobody_knows", lambda post: post.lose_partner().wait(1500), "joining"),
    ("joining", "stalled", Post.stall, "standby"),
    ("joining", "relay_up", lambda post: post.relay(1), "working"),
    ("joining", "relay_too_slow", lambda post: post.wait(RELAY_LIMIT_MS), "standby"),
    ("working", "stalled", Post.stall, "standby"),
    ("working", "in_the_way", lambda post: post.know(outrun=True), "standby"),
    ("working", "should_leave", lambda post: post.know(sound=False).wait(150), "leaving"),
    ("working", "should_prove", lambda post: post.owe_proof().wait(1000), "asking_pause"),
    ("leaving", "stalled", Post.stall, "standby"),
    ("leaving", "should_stay", lambda post: post.know(sound=True), "working"),
    ("leaving", "has_consent", Post.consent, "withdrawing"),
    ("withdrawing", "relay_down", lambda post: post.relay(0), "standby"),
    ("withdrawing", "relay_too_slow", lambda post: post.wait(RELAY_LIMIT_MS), "working"),
    ("asking_pause", "stalled", Post.stall, "standby"),
    ("asking_pause", "should_not_pause", lambda post: post.know(road_open=False), "working"),
    ("asking_pause", "has_consent", Post.consent, "paused"),
    ("paused", "stalled", Post.stall, "standby"),
    ("paused", "relay_down", lambda post: post.relay(0), "working"),
    ("paused", "should_not_pause", lambda post: post.know(road_open=False), "working"),
    ("paused", "relay_too_slow", lambda post: post.wait(RELAY_LIMIT_MS), "working"),
]


@pytest.mark.parametrize("row", ROWS, ids=lambda row: f"{row[0]}-{row[1]}")
def test_each_row_of_the_table_is_taken(row):
    source, _, happen, destination = row
    assert happen(Post(source)).states == [destination]


def test_no_row_is_left_untested():
    assert [row[:2] for row in ROWS] == [row[:2] for row in DUTY]


def test_the_heartbeat_stops_only_out_of_service_or_with_consent():
    assert set(DUTIES) - set(BEATING) == {"standby", "withdrawing", "paused"}


@pytest.mark.parametrize(
    ("situation", "cold"),
    [
        (lambda post: post.hear(quiet=1), False),
        (lambda post: post.hear(latches=COLD, phase="closed"), True),
        (Post.lose_partner, True),
    ],
    ids=["quiet partner", "partner closed after a cold start", "no partner"],
)
def test_a_channel_listens_for_a_second_and_a_half_before_it_joins(situation, cold):
    post = situation(Post())
    assert post.around(1500, "duty.state") == ("standby", "joining")
    assert post.duty.cold == cold


@pytest.mark.parametrize("fact", ["sound", "track_still", "road_open"])
def test_it_joins_a_partner_only_when_sound_with_the_track_still_and_the_road_open(fact):
    assert Post().know(**{fact: False}).hear(quiet=1).wait(60_000).states == []


def test_it_never_joins_a_partner_that_is_busy():
    assert Post().wait(60_000).states == []


def test_with_no_partner_it_starts_despite_any_fault_but_a_stuck_output():
    assert Post().know(sound=False).lose_partner().wait(1500).states == ["joining"]
    assert Post().know(outputs_sound=False).lose_partner().wait(60_000).states == []


@pytest.mark.parametrize("state", ["standby", "working"])
def test_after_a_stall_it_listens_afresh(state):
    post = Post(state).hear(quiet=1).wait(1000).stall().relay(0)
    assert post.around(1500, "duty.state") == ("standby", "joining")


def test_a_relay_that_does_not_pick_up_is_reported_and_tried_again_after_five_seconds():
    post = Post("joining").hear(quiet=1)
    assert post.around(RELAY_LIMIT_MS, "duty.relay_open") == (False, True)
    assert post.around(5000 + 1500, "duty.state") == ("standby", "joining")
    assert post.duty.relay_open
    assert post.relay(1).duty.relay_open is False


def test_a_relay_that_drops_in_service_is_reported_until_it_is_up_again():
    post = Post("working").relay(0)
    assert post.around(RELAY_LIMIT_MS, "duty.relay_open") == (False, True)
    assert post.relay(1).relay(0).wait(1).duty.relay_open is False


def test_an_open_relay_is_cleared_only_by_holding_up_in_service():
    assert Post("working").relay(0).wait(RELAY_LIMIT_MS).stall().relay(1).duty.relay_open


def test_a_relay_that_is_down_out_of_service_is_no_fault():
    assert not Post().wait(60_000).duty.relay_open


def test_a_faulty_channel_waits_to_see_whether_its_partner_has_the_same_fault():
    post = Post("working").know(sound=False)
    assert post.around(150, "duty.state") == ("working", "leaving")
    assert not post.duty.stranded


def test_a_wrong_output_cannot_wait():
    assert Post("working").know(sound=False, outputs_sound=False).states == ["leaving"]


@pytest.mark.parametrize("partner", [{"sound": 0}, {"serving": 0}])
@pytest.mark.parametrize("outputs_sound", [True, False])
def test_a_faulty_channel_stays_if_its_partner_cannot_cover(partner, outputs_sound):
    post = Post("working").hear(**partner).know(sound=False, outputs_sound=outputs_sound)
    assert post.duty.stranded
    assert post.wait(60_000).states == []


def test_without_consent_for_a_second_it_protects_the_road_again():
    post = Post("working").know(sound=False)
    assert post.around(1000, "duty.serving") == (False, True)


def test_consent_that_comes_late_is_still_taken():
    post = Post("leaving").wait(2000).consent()
    assert (post.duty.state, post.duty.stranded) == ("withdrawing", False)


@pytest.mark.parametrize("state", DUTIES)
def test_who_serves_and_who_consents(state):
    post = Post(state)
    post.partner.hear(*word_of("leaving", ticket=9))
    assert post.duty.serving == (state in ("working", "asking_pause", "paused"))
    assert post.duty.consent == (9 if state == "working" else 0)


def test_a_faulty_channel_or_one_whose_relay_is_down_gives_no_consent():
    for post in (Post("working").know(sound=False), Post("working").relay(0)):
        assert post.hear(duty="leaving", ticket=9).duty.consent == 0


def test_consent_counts_only_for_this_request_and_from_a_partner_that_stays():
    post = Post("leaving")
    assert post.hear(consent=post.duty.ticket + 1).states == []
    assert post.hear(duty="asking_pause", consent=post.duty.ticket).states == []


def test_tickets_run_from_1_to_255_since_0_is_no_consent():
    duty = Post().duty
    tickets = [duty.ask() or duty.ticket for _ in range(256)]
    assert tickets == [*range(1, 256), 1]


@pytest.mark.parametrize(("channel", "after_ms"), [("A", 1000), ("B", 2500)])
def test_the_channels_prove_their_relays_in_turn(channel, after_ms):
    post = Post("working", channel).owe_proof()
    assert post.around(after_ms, "duty.state") == ("working", "asking_pause")


def test_a_relay_is_proved_once_and_the_proofs_are_counted_in_a_byte():
    post = Post("paused").relay(0).relay(1).wait(60_000)
    assert (post.states, post.duty.proofs) == (["working"], 1)
    assert [post.duty.note_proved() or post.duty.proofs for _ in range(255)][-2:] == [255, 0]


@pytest.mark.parametrize(
    "trouble",
    [
        lambda post: post.know(sound=False),
        lambda post: post.know(road_open=False),
        lambda post: post.hear(sound=0),
    ],
    ids=["own fault", "warning", "partner's fault"],
)
def test_a_pause_ends_at_any_trouble_and_the_proof_stays_due(trouble):
    post = trouble(Post("paused"))
    assert (post.states, post.defects.proof_due, post.duty.proofs) == (["working"], True, 0)


@pytest.mark.parametrize("state", ["paused", "withdrawing"])
def test_a_relay_that_does_not_drop_is_welded_until_it_does(state):
    post = Post(state)
    assert post.around(RELAY_LIMIT_MS, "defects.welded") == (False, True)
    assert post.wait(60_000).states == ["working"]
    assert post.duty.serving
    assert post.relay(0).defects.welded is False


def test_a_stranded_partner_is_relieved_only_at_a_reset_and_then_nothing_is_cold():
    post = Post().know(road_open=False, cold=True).hear(sound=0).wait(60_000)
    assert post.states == []
    assert (post.know(vouched=True).states, post.duty.cold) == (["joining"], False)


def test_a_reset_lets_no_channel_in_that_is_faulty_or_still_listening_or_not_needed():
    assert relieve(Post().know(sound=False)).states == []
    assert Post().hear(sound=0).know(vouched=True).wait(1499).states == []
    assert Post().wait(1500).know(vouched=True).states == []


def test_a_bench_vouches_for_the_track_for_one_start_only():
    assert Post("working").stall().wait(60_000).states == ["standby"]


@pytest.mark.parametrize(
    ("facts", "states"),
    [
        ({"sound": False, "can_close": False}, ["standby"]),
        ({"sound": False}, []),
        ({"can_close": False}, []),
        ({"outrun": True}, ["standby"]),
        ({"outrun": True, "sound": False}, []),
    ],
)
def test_it_goes_without_consent_only_if_it_keeps_the_road_from_closing(facts, states):
    assert Post("working").hear(sound=0).know(**facts).states == states
