"""One round of a channel's decisions: first the facts, then the demands, then the outputs."""

from __future__ import annotations

from typing import TYPE_CHECKING

from npr.firmware.accounts.defects import Defects
from npr.firmware.accounts.table import JOIN, PASSAGE, RESET
from npr.firmware.channel.command_handler import CommandHandler
from npr.firmware.channel.demands import Demands
from npr.firmware.channel.duty import Duty
from npr.firmware.channel.events import EventLog
from npr.firmware.channel.feedback import Feedback
from npr.firmware.channel.guard import Guard
from npr.firmware.channel.handover import Handover
from npr.firmware.channel.incidents import Incidents
from npr.firmware.channel.inputs import Inputs
from npr.firmware.channel.machines import DUTIES, PHASES
from npr.firmware.channel.outputs import REDS, Relays
from npr.firmware.channel.partner import Partner
from npr.firmware.channel.supply import Supply
from npr.firmware.channel.warning import CLOSING, FALLEN, Sequence
from npr.firmware.clock import Clock, OffDelay
from npr.firmware.detection.track import Track
from npr.firmware.faults import OF_DETECTION
from npr.firmware.link.messages import COLD, DUTY_EVENT, EMERGENCY_OPEN, PHASE_EVENT, SUSPENSIONS
from npr.firmware.rules.facts import Facts
from npr.firmware.signals import HOLD, WHITE, has_rule, output_names, switched_outputs

if TYPE_CHECKING:
    from typing import Protocol

    from npr.firmware.channel.inputs import Group
    from npr.firmware.signals import Image

    class Fitted(Protocol):
        held: int
        inputs: Group

        def look(self) -> None: ...
        def list_faults(self, faults: dict[str, int]) -> None: ...
        def outputs(self) -> int: ...


# While axles follow each other more closely than this, the two channels' counts may differ.
_AXLE_SKEW_MS = 500


class Judge:
    def __init__(self, image: Image, now_ms: int) -> None:
        crossing, channel, watchdog_ms = image["crossing"], image["channel"], image["watchdog_ms"]
        clock = self.clock = Clock(now_ms)
        defects = self.defects = Defects()
        inputs = self.inputs = Inputs(crossing, channel, defects)
        track = self.track = Track(crossing, image["heads"], defects, now_ms)
        facts = self.facts = Facts(image, clock, track, defects)
        self.events = EventLog(clock)
        self.partner = Partner(clock, inputs.partner_relay, watchdog_ms, len(track.pack()))
        self.handover = Handover(facts, self.partner)
        self.duty = Duty(channel, watchdog_ms, clock, inputs.own_relay, self.partner, defects)
        self.demands = Demands(crossing, facts, inputs.hut)
        self.incidents = Incidents(facts, self.demands, self.events)
        self.handler = CommandHandler(crossing, facts, self.demands, inputs.hut, self.events)
        self.guard = Guard(image, {name: each.point for name, each in track.tallies.items()})
        self.sequence = Sequence(crossing, image["ride_through_ms"], clock, inputs)
        self.feedback = Feedback(clock, inputs, defects, len(crossing["road_signals"]))
        self.supply = Supply(crossing["supply"], inputs)
        # A wrong hold must be found, and withdrawn from, before the hold circuit lets go.
        hold_readback_ms = (image["ride_through_ms"] - watchdog_ms) // 2
        bits = {
            name: 1 << output_names(crossing).index(name) for name in switched_outputs(crossing)
        }
        self.relays = Relays(bits, inputs.readback, defects, hold_readback_ms)
        self.fittings: list[Fitted] = []

        self.napaka = False  # as the last round left it
        self.in_step = False  # with the partner's flasher
        self.axles_moving = False
        self.train_has_come = False  # to the road, during this closing
        self.wants_closed = False  # the demands or the guard
        self.own_faults: dict[str, int] = {}
        self._axle_skew = OffDelay(clock, _AXLE_SKEW_MS)
        self._has_white = has_rule(crossing, "white_light")
        self._bells_until_train: bool = crossing["bells"] == "until_train"

    def decide(self, now_ms: int) -> bool:
        """True if something changed that the next round must see."""
        self.clock.begin(now_ms)
        self._find_facts()
        again = self._decide_duty() or self.track.passing_doubt
        in_service = self.duty.state != "standby"
        self.facts.look()
        for each in self.fittings:
            each.look()
        self.handler.end_opening()
        if in_service:
            again |= self._decide_warning()
        else:
            self.guard.look(now_ms, None, 0, warned=True)
            self.handover.shadow()
            self.demands.traffic.look_on()
        again |= self.handler.update(in_service=in_service) and in_service
        if self.handler.vouched:
            self.duty.vouched = again = True
            if in_service:
                self._reset()
        return again

    @property
    def trains_known(self) -> int:
        """A number to compare with the partner's. One whose detection has failed claims none."""
        if any(name in OF_DETECTION for name in self.own_faults):
            return 0
        known = int(bool(self.track.occupied))
        for trains in self.facts.accounts:
            known += len(trains.expected) + trains.unsure + bool(trains.announced or trains.passing)
        return known

    def outputs(self) -> int:
        facts, defects = self.facts, self.defects
        if self.duty.state == "standby":
            # Its outputs are cut, so a stuck one can be tried until it moves again.
            tried = defects.stuck_off if self.inputs.own_relay.low else 0
            # Just after a start its relay may still be up, and it must then lift no boom.
            harmless = (
                self.inputs.own_relay.low or self.partner.serving or self.sequence.booms_upright()
            )
            hold = HOLD | sum([each.held for each in self.fittings])
            hold = hold if self.inputs.partner_relay.high and harmless else 0
            return (hold | tried) & ~defects.stuck_on
        has_come = self._bells_until_train and self.train_has_come
        outputs = self.sequence.outputs(bells_silenced=has_come and not self.demands.train_coming)
        for each in self.fittings:
            outputs |= each.outputs()
        if self._has_white and self.sequence.state == "open" and not self.track.occupied:
            doubt = self.napaka or facts.order.napaka or facts.latches & SUSPENSIONS
            if self.duty.sound and facts.station_heard and not (doubt or self.inputs.lamps.high):
                outputs |= WHITE
        return outputs

    def flashes_like_partner(self) -> bool:
        return (self.sequence.state == "open") == (PHASES[self.partner.said.phase] == "open")

    def _find_facts(self) -> None:
        self.track.update()
        if self.track.moved:
            self._axle_skew.pulse()
        self.axles_moving = self._axle_skew(False)
        self.partner.update()
        self.supply.update()
        self.feedback.update(self.sequence, self.partner, predictable=self._lamps_predictable())

    def _lamps_predictable(self) -> bool:
        if self.inputs.partner_relay.low:
            return bool(self.inputs.own_relay.high)  # with neither alive, the reds burn steadily
        in_step = self.in_step or self.sequence.state == "open"
        return self.partner.serving and self.flashes_like_partner() and in_step

    def _find_own_faults(self) -> None:
        board, track, duty, defects = self.inputs.board, self.track, self.duty, self.defects
        in_service = duty.state != "standby"
        found = (
            ("output_stuck", defects.stuck_on | defects.stuck_off),
            ("lamp_proof", defects.lamp_proofs),
            ("limit_switch", defects.up_switches | defects.down_switches),
            ("i2c_bus", not board["bus_ok"]),
            ("expander", not board["expanders_ok"]),
            ("sensor", track.failed_points),
            ("blind_point", defects.blind),
            # These two are mended by joining, so they must not keep a channel from it.
            ("disturbed", in_service and track.disturbed_sections),
            ("relay_open", in_service and duty.state != "joining" and duty.relay_open),
        )
        self.own_faults = {name: int(places) for name, places in found if places}

    def _decide_duty(self) -> bool:
        duty, sequence, defects = self.duty, self.sequence, self.defects
        duty.watch_relay()
        self._find_own_faults()
        duty.sound = not self.own_faults
        duty.outputs_sound = "output_stuck" not in self.own_faults
        holds_up = defects.stuck_on & self.relays.holds and sequence.state in FALLEN
        duty.can_close = not (holds_up or defects.stuck_off & REDS == REDS)
        duty.outrun = self.handover.outrun
        duty.partner_late = self.facts.order.command_id not in (0, self.partner.said.command_id)
        duty.track_still = not (self.axles_moving or self.track.wheels)
        duty.road_open = sequence.state == "open" and sequence.booms_upright()
        changed = duty.update()
        if changed:
            self.events.add(DUTY_EVENT, DUTIES.index(duty.state))
            # Not in the machine's own action, which is many calls deep in a board's small stack.
            if duty.state == "joining":
                self._join()
            elif duty.state == "standby":
                self._stand_down()
        stalled, duty.was_stalled, duty.vouched = duty.was_stalled, False, False
        return changed or stalled

    def _decide_warning(self) -> bool:
        duty, demands, partner, sequence = self.duty, self.demands, self.partner, self.sequence
        facts, trains, feedback, guard = self.facts, self.facts.trains, self.feedback, self.guard
        since_ms = max(sequence.started_ms, feedback.signal_dark_ms)
        facts.warned_since_ms = since_ms if sequence.state in CLOSING else None
        closed = sequence.state == "closed" and feedback.lamps.proved
        facts.proved_closed = closed and not facts.obstructed
        trouble = self.napaka or facts.order.napaka
        facts.may_clear = duty.serving and facts.station_heard and not trouble

        facts.partners_trains = (partner.serving and partner.said.trains) or b""
        demands.traffic.update()
        held_down = sequence.state == "raising" and sequence.proved_down
        closed_by_partner = feedback.lamps.lit_by_another or bool(held_down)
        self.handover.keep_up(self.trains_known, closed_by_partner=closed_by_partner)
        of_detection = [name in OF_DETECTION for name in self.own_faults]
        demands.update(
            detection_failed=(duty.stranded and any(of_detection)) or trains.left_behind,
            equipment_failed=(duty.stranded and not all(of_detection)) or self.supply.exhausted,
        )
        if duty.serving:
            # One limit switch can fail at any moment. The other channel's settles it.
            booms_down = sequence.booms_down() or (partner.serving and partner.shows_closed)
            self.incidents.update(booms_down=booms_down)
        if demands.traffic.gone:
            self.defects.undergo(PASSAGE)
            self.defects.proof_due = True

        reported = facts.order.occupied if facts.station_heard else None
        excused = not duty.serving or bool(facts.latches & SUSPENSIONS)
        route = trains.route if trains.offered else 0
        closing = demands.wants_closed and not (demands.in_advance and sequence.state == "open")
        guard.look(self.clock.now_ms, reported, route, warned=closing or excused)
        if guard.due_ms is not None:
            self.clock.reached(guard.due_ms)
        tripped = guard.tripped and not facts.latches & EMERGENCY_OPEN
        self.wants_closed = closing or tripped

        # The more restrictive channel wins, but one that knows itself faulty only follows.
        follows_only = partner.serving and not duty.serving
        sequence.wanted = (self.wants_closed and not follows_only) or (
            partner.serving and bool(partner.said.wants_closed)
        )
        self.train_has_come = (self.train_has_come or demands.traffic.arrived) and sequence.wanted
        changed = sequence.advance()
        if changed:
            self.events.add(PHASE_EVENT, PHASES.index(sequence.state))
        return changed or self.handover.outrun != duty.outrun

    def _undergo(self, event: int) -> None:
        for trains in self.facts.accounts:
            trains.undergo(event)
        self.defects.undergo(event)

    def _join(self) -> None:
        """What the table says to take from the partner, `handover` has been taking all along."""
        facts, said, sequence, cold = self.facts, self.partner.said, self.sequence, self.duty.cold
        self.handover.shadow()
        self._undergo(JOIN)
        self.track.assume(disturbed=cold)
        self.guard.start_afresh(self.handover.guard_leaving, facts.trains.reported)
        # An order for a train went with the account. Unless it has ended, it is heard afresh.
        self.handler.next_train_id = said.next_train_id if self.partner.serving and not cold else 0
        if self.partner.serving:
            self.handler.command_id = said.command_id
        if cold:
            self.handover.start_cold()
            # Booms that are falling already must not be lifted for a pre-warning.
            sequence.fallen_at_start = not (self.inputs.trusted and sequence.booms_upright())
        elif self.duty.vouched:
            self._reset()

    def _stand_down(self) -> None:
        self._undergo(JOIN)
        self.facts.warned_since_ms, self.facts.proved_closed = None, False
        self.demands.stand_down()
        self.handover.outrun = False
        self.sequence.stand_down()
        self.train_has_come = self.wants_closed = False
        if self.duty.was_stalled:
            self.track.assume(disturbed=True)

    def _reset(self) -> None:
        """The operator vouches that the track is empty."""
        facts, defects = self.facts, self.defects
        self.track.vouch(facts.counted(facts.on_any_track("reached")))
        self._undergo(RESET)
        # What is driven on to keep the road closed could never show that it has come free.
        defects.stuck_on &= ~self.relays.wanted
        defects.proof_due = defects.proof_due or defects.welded
        self.guard.start_afresh(0)
        facts.latches &= ~COLD
        facts.doubt_the_track()
