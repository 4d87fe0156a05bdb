"""Each passage proves that both channels took up the demand, and dropped it."""

import pytest

from npr.firmware.clock import Clock
from npr.firmware.link.messages import Peer
from npr.firmware.rules.demand_proof import DemandProof


def channel(serving=1, announced=1, wants_closed=1):
    peer = Peer()
    peer.serving, peer.announced, peer.wants_closed = serving, announced, wants_closed
    return peer


CLOSED, FOLLOWING = channel(), channel(announced=0)
OPEN, AWAY = channel(announced=0, wants_closed=0), channel(0, 0, 0)


@pytest.fixture(params=[1, -1], ids=["own", "partner"])
def proof(request):
    return Proof(request.param)


class Proof:
    """The verdict is the same whichever of the two is this channel."""

    def __init__(self, order):
        self._clock, self._order = Clock(0), order
        self._proof = DemandProof(self._clock)

    def fails(self, *channels, after_ms=0):
        self._clock.begin(self._clock.now_ms + after_ms)
        return self._judge(channels, train_arrived=False)

    def fails_at_train(self, *channels):
        return self._judge(channels, train_arrived=True)

    def _judge(self, channels, train_arrived):
        self._proof.update(*channels[:: self._order], train_arrived=train_arrived)
        return self._proof.failed


def test_without_a_train_nothing_is_proved(proof):
    assert [proof.fails(CLOSED, OPEN, after_ms=9000) for _ in range(2)] == [False, False]


def test_a_channel_that_only_followed_fails_until_a_whole_good_passage(proof):
    assert proof.fails_at_train(CLOSED, FOLLOWING)
    assert proof.fails(OPEN, OPEN)
    assert proof.fails_at_train(CLOSED, CLOSED)
    assert proof.fails(CLOSED, OPEN)
    assert not proof.fails(OPEN, OPEN)


def test_a_channel_that_keeps_the_demand_fails_after_the_allowed_skew(proof):
    assert not proof.fails_at_train(CLOSED, CLOSED)
    assert not proof.fails(CLOSED, CLOSED, after_ms=9000)
    assert not proof.fails(CLOSED, OPEN)
    assert not proof.fails(CLOSED, OPEN, after_ms=2499)
    assert proof.fails(CLOSED, OPEN, after_ms=1)
    assert proof.fails(OPEN, OPEN)


@pytest.mark.parametrize("ending", [OPEN, AWAY])
def test_the_proof_ends_with_the_passage_or_when_a_channel_leaves(proof, ending):
    proof.fails_at_train(CLOSED, CLOSED)
    proof.fails(OPEN, ending)
    assert [proof.fails(CLOSED, OPEN, after_ms=9000) for _ in range(2)] == [False, False]


def test_a_channel_out_of_service_is_not_judged(proof):
    assert not proof.fails_at_train(CLOSED, AWAY)
