"""A channel's place in the pair: the guards and actions of the DUTY table."""

from __future__ import annotations

from typing import TYPE_CHECKING

from npr.firmware.channel.machines import DUTIES, DUTY, Model
from npr.firmware.clock import OnDelay

if TYPE_CHECKING:
    from npr.firmware.accounts.defects import Defects
    from npr.firmware.channel.inputs import Group
    from npr.firmware.channel.partner import Partner
    from npr.firmware.clock import Clock

# Longer than a link or a head takes to time out, so that nothing is joined on old news.
_LISTEN_MS = 1500
# A fault that both channels can see reaches one of them first.
_SKEW_MS = 150
# With no consent by then, the partner cannot be counted on.
_CONSENT_MS = 1000
_RELAY_ALLOWANCE_MS = 400
_RETRY_MS = 5000
_PROOF_AFTER_MS = {"A": 1000, "B": 2500}  # one at a time


class Duty(Model):
    def __init__(
        self,
        channel: str,
        watchdog_ms: int,
        clock: Clock,
        relay: Group,
        partner: Partner,
        defects: Defects,
    ) -> None:
        super().__init__(DUTIES, DUTY)
        # Facts, which the channel sets before each update.
        self.sound = True  # no fault of its own
        self.outputs_sound = True
        self.can_close = True  # its outputs can light a red, and let the booms fall
        self.outrun = False  # a partner that it cannot hear closes the road, and it cannot tell why
        self.was_stalled = False
        self.track_still = True  # no wheel on a sensor, and none just now
        self.road_open = True  # the booms are upright, and no warning runs
        self.partner_late = False  # its last word is older than the station's last command
        self.vouched = False  # a reset has just come
        self.known_clear = False  # a bench vouches for the track, for one start

        self.stranded = False  # faulty, with nobody to take over
        self.cold = False  # it last joined with nothing known of the track
        self.relay_open = False
        self.ticket = self.proofs = 0

        self._clock, self._relay, self._partner, self._defects = clock, relay, partner, defects
        self._relay_limit_ms = watchdog_ms + _RELAY_ALLOWANCE_MS
        self._entered_ms = self._retry_ms = clock.now_ms
        self._relay_dropped = OnDelay(clock, self._relay_limit_ms)
        self._calm = OnDelay(clock, _LISTEN_MS)
        self._abandoned = OnDelay(clock, _LISTEN_MS)
        self._only_mine = OnDelay(clock, _SKEW_MS)
        self._unanswered = OnDelay(clock, _CONSENT_MS)
        self._rested = OnDelay(clock, _PROOF_AFTER_MS[channel])
        self._may_join = self._must_start = self._may_leave = self._may_prove = False

    @property
    def serving(self) -> bool:
        """It protects the road, and is not on its way out."""
        return self.state not in ("standby", "joining") and (self.sound or self.stranded)

    @property
    def consent(self) -> int:
        """The partner's ticket, if this channel is sound and staying."""
        staying = self.state == "working" and self.sound and self._relay.high
        return self._partner.asking_ticket if staying else 0

    def watch_relay(self) -> None:
        if self._relay_dropped(self.state not in ("standby", "paused") and self._relay.low):
            self.relay_open = True
            self._retry_ms = self._clock.now_ms + _RETRY_MS
        elif self.state == "working" and self._relay.high:
            self.relay_open = False
        if self._relay.low:
            self._defects.welded = False

    def update(self) -> bool:
        """True if the state changed."""
        partner = self._partner
        standby = self.state == "standby"
        waited = standby and not self.was_stalled and self._clock.reached(self._retry_ms)
        self._may_join = self._calm(waited and self.sound and self.track_still)
        self._must_start = self._abandoned(waited and self.outputs_sound and partner.absent)

        faulty = not (standby or self.sound)
        covered = partner.can_cover and not self._defects.welded
        # A wrong output is certainly this channel's own, and a wrong hold cannot wait.
        self._may_leave = self._only_mine(faulty and covered) or (
            faulty and covered and not self.outputs_sound
        )
        unanswered = self._unanswered(faulty and covered and self.state != "withdrawing")
        self.stranded = faulty and (unanswered or not covered)
        self._may_prove = self._rested(self._defects.proof_due and not self.should_not_pause())

        changed = self.advance()
        if changed:
            self._entered_ms = self._clock.now_ms
        return changed

    # Guards

    def partner_quiet(self) -> bool:
        quiet = self._partner.quiet and not self.partner_late
        return self.known_clear or (self._may_join and self.road_open and quiet)

    def relieves_partner(self) -> bool:
        return self._may_join and self.vouched and self._partner.stranded

    def nobody_knows(self) -> bool:
        return self._must_start or (self._may_join and self._partner.closed_cold)

    def stalled(self) -> bool:
        return self.was_stalled

    def relay_up(self) -> bool:
        return bool(self._relay.high)

    def relay_down(self) -> bool:
        return not self.relay_up()

    def relay_too_slow(self) -> bool:
        return self._clock.reached(self._entered_ms + self._relay_limit_ms)

    def in_the_way(self) -> bool:
        """Its hold would lift the booms, or its reds stay dark. Its relay takes both away."""
        return (self.stranded and not self.can_close) or (self.sound and self.outrun)

    def should_leave(self) -> bool:
        return self._may_leave

    def should_stay(self) -> bool:
        return not self._may_leave

    def should_prove(self) -> bool:
        return self._may_prove

    def should_not_pause(self) -> bool:
        return not (self.sound and self.road_open and self._partner.steady)

    def has_consent(self) -> bool:
        return self._partner.steady and self._partner.said.consent == self.ticket

    # Actions

    def take_over(self) -> None:
        self.cold = self.known_clear = False

    def start_cold(self) -> None:
        self.cold = True

    def ask(self) -> None:
        self.ticket = self.ticket % 255 + 1

    def note_proved(self) -> None:
        self._defects.proof_due = False
        self.proofs = (self.proofs + 1) & 0xFF

    def note_welded(self) -> None:
        self._defects.proof_due = False
        self._defects.welded = True
