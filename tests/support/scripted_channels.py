"""A real station on real links, whose channels report whatever a test tells them to."""

import struct
from functools import cache

from support.plays import site_named

from npr.firmware.channel.machines import DUTIES, PHASES
from npr.firmware.commands import ACCEPTED, CHANNEL_COMMANDS
from npr.firmware.faults import FAULTS
from npr.firmware.link import messages
from npr.firmware.link.link import STATION_ID, STATION_PACE_MS, Identity, Link, channel_id
from npr.firmware.link.messages import Order, Report
from npr.firmware.places import ENTRY
from npr.firmware.signals import station_inputs, station_port
from npr.firmware.station.dispatch import Command
from npr.firmware.station.station import Station
from npr.tools.files.rig.images import station_image
from npr.tools.files.rig.standard import standard_rig

KEY = b"a key for the tests"
CHANNEL_CLOCK_AHEAD_MS = 70_000
_BAUD = 10_000_000  # a frame arrives in the millisecond that it is sent
_SETTLING_MS = 10


@cache
def image_of(site_name):
    site = site_named(site_name)
    return station_image(site, standard_rig(site), KEY) | {"bauds": {"station": _BAUD}}


class ScriptedChannel:
    """Working and sound, with the road open. It answers each command with `answer`, if any.

    Unless `answer` is None, it also echoes what it is asked, and takes up a `close_for_train`.
    """

    def __init__(self, supervision, number, name, version):
        self.version = version
        self._supervision, self._unit_id = supervision, channel_id(number, name)
        crossing = supervision.image["crossings"][number]
        self.port = station_port(crossing["name"], name)
        self.connected, self.answer = True, ACCEPTED
        self.sections = {section["name"]: 0 for section in crossing["sections"]}
        self.faults, self.events, self.fields = {}, [], {"asked_id": 0}
        self.duty, self.phase, self.serving = "working", "open", True
        self.boot(100 + self._unit_id)

    def boot(self, boot_id, key=KEY):
        checksum = self._supervision.image["checksum"]
        own = Identity(self._unit_id, boot_id, checksum, key, self.version)
        self.boot_id = boot_id
        self.link = Link(own, STATION_ID, _BAUD, STATION_PACE_MS, self.now_ms)

    @property
    def now_ms(self):
        return self._supervision.now_ms + CHANNEL_CLOCK_AHEAD_MS

    @property
    def order(self):
        return Order.unpack(self.link.message, self.link.added) if self.link.message else Order()

    @property
    def offered(self):
        return CHANNEL_COMMANDS[self.order.command] if self.order.command_id else None

    @property
    def cursor(self):
        return struct.unpack(messages.EVENT_CURSOR, self.order.tail)

    def says(self, **changes):
        """Each is an attribute of this script, or else a field of the report."""
        for name, value in changes.items():
            if name == "sections":
                self.sections |= value
            elif name in vars(self):
                setattr(self, name, value)
            else:
                assert name in Report.FIELDS + Report.ADDED_FIELDS + Report.PARCELS
                self.fields[name] = value
        self._supervision.settle()

    def step(self, data):
        self.link.receive(self.now_ms, data)
        self.link.expire(self.now_ms)
        if self.answer is not None:
            order = self.order
            self.fields["asked_id"] = order.asked_id
            if order.next_train_id:
                self.fields["next_train_id"] = order.next_train_id
            if order.command_id:
                self.fields |= {"command_id": order.command_id, "command_refusal": self.answer}
        self.link.say(self.now_ms, *self._pack_report())
        return self.link.tend(self.now_ms)

    def _pack_report(self):
        report = Report()
        vars(report).update(self.fields, serving=self.serving, fault_count=len(self.faults))
        report.duty, report.phase = DUTIES.index(self.duty), PHASES.index(self.phase)
        parts = [(messages.SECTION, word) for word in self.sections.values()]
        parts += [(ENTRY, FAULTS.index(c), bits) for c, bits in self.faults.items()]
        parts += [(messages.EVENT, *event) for event in self.events]
        report.tail = b"".join(struct.pack(*part) for part in parts)
        return report.pack(), report.pack_added()


class Supervision:
    """Starts in service. The station is stepped only with news, or when it has asked to be."""

    def __init__(self, site_name="tabletop", boot_id=7, version=2, kept=None, **image_changes):
        self.image = image_of(site_name) | image_changes
        self.now_ms = self._due_ms = 5000
        self.station = Station(self.image, boot_id, self.now_ms, kept)
        self.channels = [
            ScriptedChannel(self, number, name, version)
            for number in range(len(self.image["crossings"]))
            for name in "AB"
        ]
        self.a, self.b = self.channels[:2]
        self.pins, self.entries, self.states = {}, [], {}
        self._inputs, self._to_station = dict.fromkeys(station_inputs(self.image), 1), {}
        self.settle()
        if kept is None:
            self.give("acknowledge")
        self.entries.clear()

    def all_say(self, **changes):
        for channel in self.channels:
            channel.says(**changes)

    def cut(self, *channels):
        """Their lines, until the station has noticed."""
        for channel in channels:
            channel.connected = False
        self.run(1500)

    def mend(self, *channels):
        for channel in channels:
            channel.connected = True
        self.run(500)

    def track(self, **clear):
        self._inputs |= {f"clear.{name}": int(level) for name, level in clear.items()}
        self.settle()

    def contacts(self, closed):
        self._inputs |= closed
        self.settle()

    def own_faults(self, *codes):
        self.station.set_own_faults(list(codes))
        self._due_ms = self.now_ms
        self.settle()

    def queue(self, do, *, age_ms=0, **keys):
        self.station.give(Command(do, **keys), self.now_ms - age_ms)
        self._due_ms = self.now_ms

    def give(self, do, **keys):
        """Returns "accepted", the reason for a refusal, or None while there is no verdict."""
        before = len(self.verdicts)
        self.queue(do, **keys)
        self.settle()
        return next((verdict for each, verdict in self.verdicts[before:] if each == do), None)

    @property
    def verdicts(self):
        commands = self.told("command")
        return [(each.name, each.detail.get("refusal", each.value)) for each in commands]

    def told(self, kind):
        return [entry for entry in self.entries if entry.kind == kind]

    def shows(self, name, crossing=0):
        """The latest state in the journal, of the site or else of that crossing."""
        of_site = name.partition(".")[0] in ("route", "section", "block_departure")
        return self.states.get(
            (None if of_site else self.image["crossings"][crossing]["name"], name)
        )

    @property
    def alarms(self):
        """Those of the first crossing whose cause is present, with their remedies."""
        shown = self.station.crossings[0].alarms.shown.values()
        return {(each.code, each.place): each.remedy for each in shown if each.present}

    def settle(self):
        self.run(_SETTLING_MS)

    def run(self, duration_ms):
        self.run_to(self.now_ms + duration_ms)

    def run_to(self, end_ms):
        self._exchange()
        while self.now_ms < end_ms:
            due_ms = min(each.link.due_ms for each in self.channels) - CHANNEL_CLOCK_AHEAD_MS
            self.now_ms = max(self.now_ms + 1, min(due_ms, self._due_ms, end_ms))
            self._exchange()

    def _exchange(self):
        frames = {}
        while True:
            for channel in self.channels:
                frame = channel.step(frames.get(channel.port, b"") if channel.connected else b"")
                if frame and channel.connected:
                    self._to_station[channel.port] = frame
            if not (self._to_station or self._inputs or self.now_ms >= self._due_ms):
                return
            frames = self._step_station()

    def _step_station(self):
        inputs, received, self._inputs, self._to_station = self._inputs, self._to_station, {}, {}
        outputs, frames, self._due_ms = self.station.step(self.now_ms, inputs, [], received)
        assert self._due_ms > self.now_ms, "the station would never sleep"
        self.pins |= outputs
        for entry in self.station.journal.drain():
            self.entries.append(entry)
            if entry.kind == "state":
                self.states[entry.crossing, entry.name] = entry.value
        return dict(frames)
