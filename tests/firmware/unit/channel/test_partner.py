import pytest
from support.channel_desk import Desk, peer, word_of

from npr.firmware.channel.machines import DUTIES, PHASES
from npr.firmware.channel.partner import Partner
from npr.firmware.faults import ASPECTS
from npr.firmware.link.messages import CAUTIOUS, COLD


class Watch(Desk):
    def __init__(self):
        super().__init__()
        self.partner = Partner(self.clock, self.inputs.partner_relay, 300, 2)
        self.own, self.axles_moving = peer(), False
        self.relay(1)

    def decide(self):
        self.partner.update()
        found = self.partner.disagreements(self.own, b"", axles_moving=self.axles_moving)
        self.differs = [aspect for bit, aspect in enumerate(ASPECTS) if found >> bit & 1]

    def relay(self, level):
        return self.sense({"alive.B": level})

    def hear(self, duty="working", **fields):
        self.partner.hear(*word_of(duty, **fields))
        return self.wait()

    @property
    def view(self):
        names = ("heard", "serving", "steady", "can_cover", "absent", "quiet", "stranded")
        return {name for name in names if getattr(self.partner, name)}


@pytest.mark.parametrize(
    ("said", "relay", "view"),
    [
        ({"quiet": 1}, 1, {"serving", "can_cover", "steady", "quiet"}),
        ({}, 1, {"serving", "can_cover", "steady"}),
        ({"quiet": 1, "duty": "asking_pause"}, 1, {"serving", "can_cover"}),
        ({"duty": "paused"}, 0, {"serving", "can_cover"}),
        ({}, 0, {"can_cover"}),
        ({"sound": 0}, 1, {"serving", "stranded"}),
        ({"sound": 0}, 0, {"absent"}),
        ({"serving": 0}, 1, set()),
        ({"duty": "standby", "serving": 0}, 0, {"absent"}),
    ],
)
def test_a_partner_is_judged_by_its_word_and_its_relay_together(said, relay, view):
    assert Watch().relay(relay).hear(**said).view == {"heard", *view}


def test_a_silent_partner_is_absent_only_if_its_relay_is_down_too():
    watch = Watch()
    assert (watch.view, watch.partner.asking_ticket) == (set(), 0)
    watch.hear(quiet=1).partner.hear(None, None)
    assert watch.wait().view == set()
    assert watch.relay(0).view == {"absent"}


def test_its_message_carries_its_sections_and_then_the_stations_order():
    partner = Watch().hear(tail=b"12order").partner
    assert (partner.sections, partner.relayed_order) == (b"12", b"order")


def test_it_is_down_when_its_relay_has_been_for_two_watchdog_periods():
    assert Watch().relay(0).around(600, "partner.down") == (False, True)


@pytest.mark.parametrize("duty", DUTIES)
def test_its_ticket_counts_only_while_it_asks(duty):
    asking = duty in ("leaving", "asking_pause")
    assert Watch().hear(duty, ticket=5).partner.asking_ticket == (5 if asking else 0)


def test_it_is_closed_cold_only_in_service_with_its_booms_dropped():
    cold = [each for each in PHASES if Watch().hear(phase=each, latches=COLD).partner.closed_cold]
    assert cold == ["lowering", "closed"]
    assert not Watch().hear(phase="closed", latches=CAUTIOUS).partner.closed_cold
    assert not Watch().hear(phase="closed", latches=COLD, serving=0).partner.closed_cold


@pytest.mark.parametrize("duty", ["asking_pause", "paused"])
def test_each_proof_of_its_relay_must_be_seen_here_too(duty):
    watch = Watch().hear(duty).relay(0).relay(1)
    assert watch.hear(proofs=1).partner.relay_unproved is False
    assert watch.hear(duty, proofs=1).hear(proofs=2).partner.relay_unproved
    assert watch.relay(0).partner.relay_unproved is False


def test_a_drop_outside_a_pause_is_no_proof():
    assert Watch().hear().relay(0).relay(1).hear(proofs=1).partner.relay_unproved


def test_a_drop_that_arrives_together_with_the_word_of_it_is_a_proof():
    watch = Watch().hear("paused")
    watch.inputs.take("alive.B", 0)
    watch.partner.hear(*word_of(proofs=1))
    assert not watch.partner.relay_unproved


def test_a_count_of_proofs_that_changes_with_a_restart_is_no_claim():
    watch = Watch().hear(proofs=4)
    assert not watch.partner.relay_unproved
    assert not watch.hear("standby", serving=0).partner.relay_unproved


@pytest.mark.parametrize(
    ("said", "aspect", "moves_with_axles"),
    [
        ({"tail": b"12"}, "axle counts", True),
        ({"wheels": 1}, "wheel sensors", True),
        ({"wants_closed": 1}, "demand", False),
        ({"phase": "closed"}, "warning state", False),
        ({"latches": 1}, "commands", False),
        ({"contacts": 1}, "contacts", False),
    ],
)
def test_a_difference_is_a_disagreement_after_honest_skew(said, aspect, moves_with_axles):
    watch = Watch().hear(**said)
    assert watch.around(2500, "differs") == ([], [aspect])
    watch.axles_moving = True
    assert watch.wait().differs == ([] if moves_with_axles else [aspect])


def test_only_two_serving_channels_are_compared():
    watch = Watch().hear(latches=1, contacts=1).wait(2500)
    assert watch.differs == ["commands", "contacts"]
    watch.own = peer(serving=0)
    assert watch.wait(5000).differs == []
    assert Watch().hear(latches=1, serving=0).wait(5000).differs == []


@pytest.mark.parametrize(
    ("version", "napaka", "quiet"), [(2, 0, True), (2, 1, True), (1, 0, True), (1, 1, False)]
)
def test_it_is_not_quiet_with_a_napaka_whose_cause_it_cannot_hand_over(version, napaka, quiet):
    assert Watch().hear(version=version, quiet=1, napaka=napaka).partner.quiet == quiet


def test_its_account_of_faults_is_kept_until_it_gives_another():
    watch = Watch()
    assert watch.partner.kept_defects == b""
    watch.hear(defects=b"abc").partner.hear(None, None)
    assert watch.hear(defects=None).hear(version=1).partner.kept_defects == b"abc"
    assert watch.hear(defects=b"").partner.kept_defects == b""


def test_it_was_lately_alive_for_longer_than_the_cross_link_takes_to_time_out():
    watch = Watch().relay(0)
    assert not watch.partner.alive
    assert watch.around(1500, "partner.lately_alive") == (True, False)


def test_it_is_out_of_service_in_standby_or_silent():
    assert [duty for duty in DUTIES if Watch().hear(duty).partner.out_of_service] == ["standby"]
    assert Watch().partner.out_of_service


def test_it_shows_closed_in_that_phase_alone():
    assert [each for each in PHASES if Watch().hear(phase=each).partner.shows_closed] == ["closed"]
