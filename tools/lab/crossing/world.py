"""A whole simulated site: the railway, each crossing's hut, and the cables between the units."""

from functools import partial

from npr.firmware.signals import station_port
from npr.tools.files.rig.images import channel_image, station_image
from npr.tools.files.rig.model import Rig
from npr.tools.files.scenario.faults import SITE_FAULTS, Injection
from npr.tools.files.site.cables import Cable, cables_of
from npr.tools.files.site.model import Site
from npr.tools.lab.crossing.cabinet import Cabinet
from npr.tools.lab.crossing.hut import Hut
from npr.tools.lab.crossing.line import Line
from npr.tools.lab.crossing.railway import Railway
from npr.tools.lab.crossing.relay_room import RelayRoom
from npr.tools.lab.crossing.schedule import Schedule
from npr.tools.lab.crossing.sensors import Feed
from npr.tools.lab.crossing.unit import MakeUnit
from npr.tools.lab.trace.trace import Trace


class World:
    def __init__(
        self,
        schedule: Schedule,
        site: Site,
        rig: Rig,
        key: bytes,
        trace: Trace,
        *,
        make_channel: MakeUnit,
        make_station: MakeUnit,
        make_head: MakeUnit,
    ) -> None:
        self.huts: dict[str, Hut] = {}
        self.station_lines: dict[str, Line] = {}  # from the station, by its port
        self._schedule, self._rig, self._trace = schedule, rig, trace
        self._cables = cables_of(site)
        self.feeds: dict[tuple[str, str, str], Feed] = {}  # by crossing, point and channel
        self.relay_room = RelayRoom(
            schedule, site, station_image(site, rig, key), make_station, trace,
            on_bytes=lambda port, data: self.station_lines[port].transmit(data),
            set_signal=lambda name, proceed: self.railway.set_signal(name, proceed=proceed),
            on_cable=self._carry_demand,
        )  # fmt: skip
        self.station = self.relay_room.unit
        by_point: dict[str, list[Feed]] = {}
        for crossing in site.crossings:
            name = crossing.name
            images = [channel_image(site, rig, rig.channel(name, each), key) for each in "AB"]
            hut = Hut(schedule, crossing, images, make_channel, partial(trace.show, name))
            self.huts[name] = hut
            for cabinet, partner in zip(hut.cabinets, reversed(hut.cabinets), strict=True):
                self._lay_cables(name, cabinet, partner)
                for point in site.points_of(crossing):
                    feed = Feed(schedule, point, cabinet, make_head, rig.head_baud)
                    self.feeds[name, point, cabinet.name] = feed
                    by_point.setdefault(point, []).append(feed)
        for cable in self._cables:
            self.huts[cable.crossing.name].voted = partial(self._carry_answers, cable)
            self._carry_answers(cable)
        self.railway: Railway = Railway(
            schedule, site, by_point, self.relay_room.report_clear, trace
        )

    @property
    def route(self) -> str | None:
        """The one that a dispatcher could cancel."""
        if interlocking := self.relay_room.interlocking:
            return interlocking.route
        shown = self._trace.state.get((None, "route"), "none")
        return None if shown == "none" else str(shown)

    def switch_on(self) -> None:
        self.relay_room.start()
        for hut in self.huts.values():
            for cabinet in hut.cabinets:
                cabinet.start()

    def put_in_service(self) -> None:
        for hut in self.huts.values():
            hut.in_service = True
            hut.follow_faults()

    def turn_key(self, crossing: str, position: str) -> None:
        self.huts[crossing].key = position
        self.huts[crossing].follow_faults()

    def faults(self) -> list[Injection]:
        """Those that are injected at present."""
        places = [(name, hut.faults) for name, hut in self.huts.items()]
        return [
            Injection(name, *fault)
            for name, faults in [*places, (None, self.relay_room.faults)]
            for fault in +faults
        ]

    def inject(self, injection: Injection) -> None:
        self._change(_placed(injection), 1)

    def repair(self, injection: Injection) -> None:
        if _placed(injection) in self.faults():
            self._change(_placed(injection), -1)

    def _carry_demand(self, contact: str, closed: bool) -> None:
        for cable in self._cables:
            for cabinet in self.huts[cable.crossing.name].cabinets:
                if contact == cable.timing:
                    cabinet.terminals.sense(f"timing.{cable.direction}", closed)
                elif contact == cable.no_demand(cabinet.name):
                    cabinet.terminals.sense(f"no_demand.{cable.direction}", closed)

    def _carry_answers(self, cable: Cable) -> None:
        hut, contacts = self.huts[cable.crossing.name], self.relay_room.contacts
        for channel in "AB":
            for output in ("healthy", "confirmed"):
                contacts.drive(cable.answer(channel, output), hut.gives(channel, output))

    def _change(self, injection: Injection, step: int) -> None:
        crossing, fault, target = injection
        place = self.relay_room if crossing is None else self.huts[crossing]
        place.faults[fault, target] += step
        on = bool(place.faults[fault, target])
        self._trace.add(crossing, "fault", {"fault": fault, "target": target, "on": on})
        if crossing is not None:
            self._upset_wires(crossing, fault, target, on)
        place.follow_faults()

    def _upset_wires(self, crossing: str, fault: str, target: str | None, on: bool) -> None:
        hut = self.huts[crossing]
        for (place, point, channel), feed in self.feeds.items():
            if place == crossing and target in (point, f"{point}.{channel}"):
                if fault == "sensor_dead":
                    dead = hut.faults[fault, point] + hut.faults[fault, f"{point}.{channel}"]
                    feed.set_dead(bool(dead))
                elif fault in ("extra_axle", "missed_axle"):
                    feed.miscount = fault if on else None
        if target and fault.startswith("input_stuck"):
            self._stick_input(crossing, target)
        self._upset_lines(crossing)

    def _stick_input(self, crossing: str, target: str) -> None:
        hut = self.huts[crossing]
        channel, name = target.split(".", 1)
        terminals = [hut.cabinets["AB".index(channel)].terminals]
        terminals += [
            feed.terminals for key, feed in self.feeds.items() if key[::2] == (crossing, channel)
        ]
        level = 1 if hut.faults["input_stuck_on", target] else None
        level = 0 if hut.faults["input_stuck_off", target] else level
        # A rig may lack an optional input, which then has no wire to stick.
        if wired := [each for each in terminals if name in each.names]:
            wired[0].stick(name, level)

    def _upset_lines(self, crossing: str) -> None:
        faults = self.huts[crossing].faults
        for cabinet in self.huts[crossing].cabinets:
            cross, name = cabinet.lines["cross"], cabinet.name
            cross.cut = bool(faults["cross_link_cut", None])
            cross.noisy = bool(faults["link_noise", "cross"])
            for line in (
                cabinet.lines["station"],
                self.station_lines[station_port(crossing, name)],
            ):
                line.cut = bool(faults["station_link_cut", name])
                line.noisy = bool(faults["link_noise", name])

    def _lay_cables(self, crossing: str, cabinet: Cabinet, partner: Cabinet) -> None:
        port, rig = station_port(crossing, cabinet.name), self._rig
        cross = cabinet.lines["cross"] = Line(self._schedule, rig.cross_baud, f"{port} across")
        cross.deliver = partial(partner.unit.deliver, "cross")
        up = cabinet.lines["station"] = Line(self._schedule, rig.station_baud, f"from {port}")
        up.deliver = partial(self.station.deliver, port)
        down = self.station_lines[port] = Line(self._schedule, rig.station_baud, f"to {port}")
        down.deliver = partial(cabinet.unit.deliver, "station")


def _placed(injection: Injection) -> Injection:
    return injection._replace(crossing=None) if injection.fault in SITE_FAULTS else injection
