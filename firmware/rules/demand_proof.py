"""The rule `demand_proof`: each passage shows that both channels took up and dropped it."""

from __future__ import annotations

from typing import TYPE_CHECKING

from npr.firmware.clock import OnDelay

if TYPE_CHECKING:
    from npr.firmware.clock import Clock
    from npr.firmware.link.messages import Peer

_SKEW_MS = 2500


class DemandProof:
    """The wiring hides a channel that only follows its partner. A failure stands until a pass."""

    def __init__(self, clock: Clock) -> None:
        self.failed = False
        self._after_train = self._took_up = False
        self._kept = OnDelay(clock, _SKEW_MS)

    def update(self, own: Peer, partner: Peer, *, train_arrived: bool) -> None:
        if not (own.serving and partner.serving):
            self._after_train = False
        elif train_arrived:
            self._after_train = True
            self._took_up = own.announced == partner.announced
            self.failed |= not self._took_up
        if self._kept(self._after_train and own.wants_closed != partner.wants_closed):
            self.failed, self._after_train = True, False
        if self._after_train and not (own.wants_closed or partner.wants_closed):
            self.failed, self._after_train = not self._took_up, False
