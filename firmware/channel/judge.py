"""One round of a channel's decisions: from what is known now to what should be driven and said."""

from __future__ import annotations

from typing import TYPE_CHECKING

from npr.firmware.channel.demands import Demands
from npr.firmware.channel.duty import Duty
from npr.firmware.channel.events import EventLog
from npr.firmware.channel.feedback import Feedback
from npr.firmware.channel.inputs import Inputs
from npr.firmware.channel.machines import DUTIES, PHASES
from npr.firmware.channel.obedience import Obedience
from npr.firmware.channel.outputs import Relays
from npr.firmware.channel.partner import Partner
from npr.firmware.channel.supply import Supply
from npr.firmware.channel.warning import Sequence
from npr.firmware.clock import Clock, OffDelay
from npr.firmware.detection.track import Track
from npr.firmware.link.messages import COLD, DUTY_EVENT, PHASE_EVENT, SUSPENSIONS
from npr.firmware.rules.scene import Scene
from npr.firmware.signals import HOLD, WHITE, has_rule, switched_outputs

if TYPE_CHECKING:
    from npr.firmware.signals import Image

# While axles follow each other more closely than this, the two channels' counts may differ.
_AXLE_SKEW_MS = 500


class Judge:
    def __init__(self, image: Image, now_ms: int) -> None:
        crossing, channel, watchdog_ms = image["crossing"], image["channel"], image["watchdog_ms"]
        clock = self.clock = Clock(now_ms)
        inputs = self.inputs = Inputs(crossing, channel)
        self.track = Track(crossing, image["heads"], now_ms)
        self.scene = Scene(image, clock, self.track)
        self.events = EventLog(clock)
        self.partner = Partner(clock, inputs.partner_relay, watchdog_ms, len(self.track.pack()))
        self.duty = Duty(channel, watchdog_ms, clock, inputs.own_relay, self.partner, self._join)
        self.demands = Demands(crossing, self.scene, inputs.hut)
        self.obedience = Obedience(self.scene, self.demands, self.events, self._acquit)
        self.sequence = Sequence(crossing, image["ride_through_ms"], clock, inputs)
        self.feedback = Feedback(clock, inputs, len(crossing["road_signals"]))
        self.supply = Supply(crossing["supply"], inputs)
        # A wrong hold must be found, and withdrawn from, before the hold circuit lets go.
        hold_readback_ms = (image["ride_through_ms"] - watchdog_ms) // 2
        self.relays = Relays(switched_outputs(crossing), inputs.readback, hold_readback_ms)

        self.in_step = False  # with the partner's flasher
        self.axles_moving = False
        self.train_has_come = False  # to the road, during this closing
        self.own_faults: dict[str, int] = {}
        self._axle_skew = OffDelay(clock, _AXLE_SKEW_MS)
        # A train's own first wheel may start the warning. So little of it counts as none.
        self._token_warning_ms: int = crossing["secured_ms"] // 4
        self._has_white = has_rule(crossing, "white_light")
        self._bells_until_train: bool = crossing["bells"] == "until_train"

    def decide(self, now_ms: int) -> bool:
        """True if something changed that the next round must see."""
        self.clock.begin(now_ms)
        track, duty = self.track, self.duty
        track.update()
        if track.moved:
            self._axle_skew.pulse()
        self.axles_moving = self._axle_skew(False)
        self.partner.update()
        self.supply.update()
        self.feedback.update(self.sequence, self.partner, predictable=self._lamps_predictable())

        again = self._decide_duty() or track.passing_doubt
        handled_id = self.obedience.command_id
        self.obedience.update(
            in_service=duty.state != "standby", warning_on=self.sequence.state != "open"
        )
        again |= self.obedience.command_id != handled_id
        if duty.state != "standby":
            again |= self._decide_warning()
        return again

    def closed_for(self, duration_ms: int) -> bool:
        """The lamps and booms are proved, and the warning has run this long."""
        proved = self.sequence.state == "closed" and self.feedback.lamps.proved
        return proved and self.sequence.has_run(duration_ms)

    def outputs(self, *, napaka: bool) -> int:
        relays, scene = self.relays, self.scene
        if self.duty.state == "standby":
            # Its outputs are cut, so a stuck one can be tried until it moves again.
            tried = relays.stuck_off if self.inputs.own_relay.low else 0
            return ((HOLD if self.inputs.partner_relay.high else 0) | tried) & ~relays.stuck_on
        train_is_here = self.train_has_come and not self.demands.train_coming
        outputs = self.sequence.outputs(bells_silenced=self._bells_until_train and train_is_here)
        if self._has_white and self.sequence.state == "open" and self.track.clear:
            doubt = napaka or scene.order.napaka or scene.latches & SUSPENSIONS
            if self.duty.sound and scene.station_heard and not doubt:
                outputs |= WHITE
        return outputs

    def flashes_like_partner(self) -> bool:
        return (self.sequence.state == "open") == (PHASES[self.partner.said.phase] == "open")

    def _lamps_predictable(self) -> bool:
        if self.inputs.partner_relay.low:
            return bool(self.inputs.own_relay.high)  # with neither alive, the reds burn steadily
        in_step = self.in_step or self.sequence.state == "open"
        return self.partner.serving and self.flashes_like_partner() and in_step

    def _find_own_faults(self) -> None:
        inputs, track, duty = self.inputs, self.track, self.duty
        in_service = duty.state != "standby"
        found = (
            ("output_stuck", self.relays.stuck_on | self.relays.stuck_off),
            ("lamp_proof", inputs.lamps.suspect),
            ("limit_switch", inputs.up.suspect | inputs.down.suspect),
            ("i2c_bus", not inputs.board["bus_ok"]),
            ("expander", not inputs.board["expanders_ok"]),
            ("sensor", track.failed_points),
            # These two are mended by joining, so they must not keep a channel from it.
            ("disturbed", in_service and track.disturbed_sections),
            ("relay_open", in_service and duty.state != "joining" and duty.relay_open),
        )
        self.own_faults = {name: int(places) for name, places in found if places}

    def _decide_duty(self) -> bool:
        duty, sequence = self.duty, self.sequence
        duty.watch_relay()
        self._find_own_faults()
        duty.sound = not self.own_faults
        duty.outputs_sound = "output_stuck" not in self.own_faults
        duty.track_still = not (self.axles_moving or self.track.wheels)
        duty.road_open = sequence.state == "open" and sequence.booms_upright()
        changed = duty.update()
        if changed:
            self.events.add(DUTY_EVENT, DUTIES.index(duty.state))
            if duty.state == "standby":
                self.demands.stand_down()
                self.feedback.forget()
                sequence.stand_down()
                self.train_has_come = False
        stalled, duty.was_stalled = duty.was_stalled, False
        return changed or stalled

    def _decide_warning(self) -> bool:
        duty, demands, partner, sequence = self.duty, self.demands, self.partner, self.sequence
        of_detection = [name in ("sensor", "disturbed") for name in self.own_faults]
        demands.update(
            warned=sequence.has_run(self._token_warning_ms),
            detection_failed=duty.stranded and any(of_detection),
            equipment_failed=(duty.stranded and not all(of_detection)) or self.supply.exhausted,
        )
        if self.scene.train_gone:
            duty.proof_due = True
        # The more restrictive channel wins, but one that knows itself faulty only follows.
        follows_only = partner.serving and not duty.serving
        sequence.wanted = (demands.wants_closed and not follows_only) or (
            partner.serving and bool(partner.said.wants_closed)
        )
        arrived = self.train_has_come or self.scene.train_arrived is not None
        self.train_has_come = arrived and sequence.wanted
        changed = sequence.advance()
        if changed:
            self.events.add(PHASE_EVENT, PHASES.index(sequence.state))
        return changed

    def _join(self, cold: bool) -> None:
        said = self.partner.said
        self.track.assume(disturbed=cold)
        self.demands.forget()
        self.scene.latches = said.latches if self.partner.serving else 0
        if cold:
            self.scene.latches |= COLD
            # Booms that are falling already must not be lifted for a pre-warning.
            upright = self.inputs.trusted and self.sequence.booms_upright()
            self.sequence.fallen_at_start = not upright
        if self.partner.serving:
            self.obedience.command_id = said.command_id

    def _acquit(self) -> None:
        """A reset lets what was found stuck be tried again. The next route then proves it."""
        self.inputs.acquit()
        self.feedback.forget()
        # What is driven on to keep the road closed could never show that it has come free.
        self.relays.stuck_on &= ~self.relays.wanted
        self.relays.stuck_off = 0
        self.duty.proof_due = self.duty.relay_welded
