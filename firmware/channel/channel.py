"""A whole channel. It is stepped with the time and what arrived, and does no I/O itself.

Most steps only toggle the heartbeat, flash a lamp or refresh a link. The decisions are run again
only when something that they read has changed, or a time that they asked about has come.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from npr.firmware.channel.fittings.catalogue import FITTINGS
from npr.firmware.channel.judge import Judge
from npr.firmware.channel.lines import Lines
from npr.firmware.channel.machines import BEATING
from npr.firmware.channel.outputs import CYCLE_MS, IN_STEP_MS, REDS, USUAL_BEATS, Flasher, Heartbeat
from npr.firmware.channel.reporter import Reporter
from npr.firmware.signals import BELL, IMAGE_FORMAT, WHITE

if TYPE_CHECKING:
    from typing import Any

    from npr.firmware.loop import Edge, Step
    from npr.firmware.signals import Image

# No chain of state changes is this long. One that is would hang the loop unseen.
_MOST_ROUNDS = 16


class Channel:
    def __init__(
        self,
        image: Image,
        boot_id: int,
        now_ms: int,
        known_clear: bool = False,
        beats: int = USUAL_BEATS,
    ) -> None:
        """`boot_id` is random for each start, and not 0.

        `known_clear` skips the cold start. It is for simulated track only. `beats` is how many
        edges the heartbeat has in the watchdog's time.
        """
        if image["format"] != IMAGE_FORMAT:
            raise ValueError("the image was compiled by another release of npr")
        judge = self._judge = Judge(image, now_ms)
        judge.duty.known_clear = known_clear
        for each in image["crossing"].get("fittings", ()):
            judge.fittings.append(FITTINGS[each["fitting"]](each, image["crossing"], judge))
        self.events = judge.events
        self._lines = Lines(image, boot_id, judge.track.feeds, judge.partner, now_ms)
        self._reporter = Reporter(image["crossing"], judge, self._lines)
        self._flasher = Flasher(image["channel"])
        self._heartbeat = Heartbeat(image["watchdog_ms"], now_ms, beats)

    @property
    def duty(self) -> str:
        return self._judge.duty.state

    def inspect(self) -> dict[str, Any]:
        """Its latest report, and what only someone at the hut needs, as plain data."""
        judge, lines, partner = self._judge, self._lines, self._judge.partner
        report, faults = self._reporter.findings
        return {
            "report": [report.pack().hex(), report.pack_added().hex()],
            "faults": dict(faults),
            "inputs_trusted": judge.inputs.trusted,
            "fitted_inputs": [each.inputs.low for each in judge.fittings],
            "outputs": judge.relays.wanted,
            "partner_duty": partner.said.duty if partner.heard else None,
            "partner_wants_closed": bool(partner.serving and partner.said.wants_closed),
            "troubles": {
                port: link.trouble if link.message is None else None
                for port, link in (("cross", lines.cross), ("station", lines.station))
            },
            "station_heard": lines.station_heard,
            "heads_silent": {port: feed.silent for port, feed in judge.track.feeds.items()},
        }

    def step(
        self, now_ms: int, inputs: dict[str, int], edges: list[Edge], received: dict[str, bytes]
    ) -> Step:
        judge, lines, heartbeat = self._judge, self._lines, self._heartbeat
        relays = judge.relays
        news = now_ms >= judge.clock.deadline_ms
        if heartbeat.missed(now_ms):
            news = judge.duty.was_stalled = True
        if inputs or edges:
            news |= self._sense(inputs, edges)
        if received:
            news |= self._listen(now_ms, received)
        if now_ms >= lines.due_ms:
            news |= lines.expire(now_ms)
        switching = bool(inputs) or now_ms >= relays.due_ms
        if switching:
            news |= relays.check(now_ms, bus_trusted=judge.inputs.trusted)
        if news:
            self._decide(now_ms)

        outputs: dict[str, bool] = {}
        if news or switching:
            relays.drive(now_ms, self._flasher, outputs)
        if now_ms >= heartbeat.due_ms:
            heartbeat.tick(now_ms, outputs)
        frames = lines.tend(now_ms) if news or now_ms >= lines.due_ms else []
        deadline_ms = judge.clock.deadline_ms
        for due_ms in (heartbeat.due_ms, relays.due_ms, lines.due_ms):  # `min` takes longer
            if due_ms < deadline_ms:
                deadline_ms = due_ms
        return outputs, frames, deadline_ms

    def written(self, outputs: dict[str, bool], earliest_ms: int, latest_ms: int) -> None:
        """When a step's outputs reached their pins. Untold, it takes that to be the step's time."""
        if "heartbeat" in outputs:
            self._heartbeat.written(earliest_ms, latest_ms)
        self._judge.relays.written(outputs, latest_ms)

    def _sense(self, inputs: dict[str, int], edges: list[Edge]) -> bool:
        track = self._judge.track
        news = False
        for name, value in inputs.items():
            if name in track.lines:
                sensor, line = track.lines[name]
                sensor.start(line, value)
            elif name == "edges_lost" and value:
                track.doubt_wired_sensors()
            news |= self._judge.inputs.take(name, value)
        for name, level, time_us in edges:
            sensor, line = track.lines[name]
            news |= sensor.edge(line, level, time_us)
        return news

    def _listen(self, now_ms: int, received: dict[str, bytes]) -> bool:
        judge = self._judge
        news = self._lines.receive(now_ms, received)
        if "cross" not in received or not judge.relays.wanted & (REDS | WHITE):
            return news
        judge.in_step = False
        if judge.partner.said.serving and judge.flashes_like_partner():
            position_ms = (
                self._lines.cross.peer_clock_ms(now_ms) - judge.partner.said.flash_origin_ms
            )
            lag_ms = self._flasher.lag_ms(now_ms, position_ms)
            jumped = self._flasher.catch_up(lag_ms, always=not judge.duty.serving)
            judge.in_step = jumped or not IN_STEP_MS < lag_ms < CYCLE_MS - IN_STEP_MS
            news |= jumped
        return news

    def _decide(self, now_ms: int) -> None:
        judge, reporter, heartbeat = self._judge, self._reporter, self._heartbeat
        lines = self._lines
        judge.facts.order, judge.facts.station_heard = lines.order, lines.station_heard
        if judge.partner.heard:
            judge.handover.recall("partner", judge.partner.said.your_defects)
        if lines.direct_order:
            judge.handover.recall("station", lines.kept_defects)
        was_open, was_out = judge.sequence.state == "open", judge.duty.state == "standby"
        reds_first = False
        for _ in range(_MOST_ROUNDS):
            again = judge.decide(now_ms)
            napaka = reporter.take_stock()
            again, judge.napaka = again or napaka != judge.napaka, napaka
            reds_first = was_open and not was_out and judge.sequence.state != "open"
            if reds_first or not again:
                break
        else:
            raise RuntimeError("the state machines did not settle")
        judge.relays.wanted = judge.outputs()
        judge.feedback.bells.commanded = bool(judge.relays.wanted & BELL)
        if was_open and judge.sequence.state != "open":
            self._flasher.restart(now_ms)
        if reds_first:
            # They wait for no further round and no frame. The next step comes at once, for those.
            judge.clock.deadline_ms = now_ms
        else:
            reporter.speak(now_ms, self._flasher.origin_ms)
        beating = judge.duty.state in BEATING
        if beating and not heartbeat.beating:
            heartbeat.due_ms = now_ms
        heartbeat.beating = beating
