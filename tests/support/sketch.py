"""Traces for the monitor with no firmware in them: trains run, and the rest is drawn by hand."""

from functools import partial

from support.plays import site_named

from npr.tools.files.scenario.model import Train
from npr.tools.files.scenario.trace_names import trace_states
from npr.tools.lab.crossing.railway import Railway
from npr.tools.lab.crossing.schedule import Schedule, to_us
from npr.tools.lab.monitor.verdict import judge
from npr.tools.lab.trace.trace import Trace

NEVER_S = 1e6


class Sketch:
    """What is drawn is of one crossing, and only its findings are read."""

    def __init__(self, site, duration_s, crossing=None):
        self.site = site_named(site) if isinstance(site, str) else site
        self.crossing = self.site.crossing(crossing) if crossing else self.site.crossings[0]
        self.duration_s, self.changes = duration_s, []
        self._schedule = Schedule()
        self._trace = Trace(lambda: self._schedule.now_us)
        self._trace.listeners.append(self.changes.append)
        self._rest = {
            key: key[1].startswith(("alive.", "powered")) or values[0]
            for key, values in trace_states(self.site).items()
        }
        self._trace.state.update(self._rest)
        self._stuck_clear = set()
        self._railway = Railway(self._schedule, self.site, {}, self._report, self._trace)
        self._trace.start()

    def train(self, at_s, front_km, direction, speed_kmh=90, **keys):
        train = Train(front_km=front_km, direction=direction, speed_kmh=speed_kmh, **keys)
        return self._at(at_s, self._railway.send, train)

    def state(self, name, value, from_s, to_s=NEVER_S):
        owner = None if (None, name) in self._rest else self.crossing.name
        self._at(from_s, self._trace.show, owner, name, value)
        return self._at(to_s, self._trace.show, owner, name, self._rest[owner, name])

    def napaka(self, from_s, to_s=NEVER_S):
        return self.state("status", "napaka", from_s, to_s)

    def motnja(self, from_s, to_s=NEVER_S):
        return self.state("status", "motnja", from_s, to_s)

    def proceed(self, signal, from_s, to_s=NEVER_S):
        self._at(from_s, partial(self._railway.set_signal, signal, proceed=True))
        return self._at(to_s, partial(self._railway.set_signal, signal, proceed=False))

    def route(self, signal, from_s, to_s=NEVER_S):
        return self.command(from_s, "set_route", route=signal).proceed(signal, from_s, to_s)

    def command(self, at_s, do, result="accepted", **keys):
        verdict = {"do": do, "result": result, **keys}
        return self._at(at_s, self._trace.add, self.crossing.name, "command", verdict)

    def mode(self, name, from_s, to_s=NEVER_S):
        self.command(from_s, name, on=True).command(to_s, name, on=False)
        return self.state(name, True, from_s, to_s)

    def fault(self, name, target=None, from_s=0, to_s=NEVER_S):
        if name == "section_stuck_clear":
            self._stuck_clear.add(target)
        for at_s, on in ((from_s, True), (to_s, False)):
            change = {"fault": name, "target": target, "on": on}
            self._at(at_s, self._trace.add, self.crossing.name, "fault", change)
        return self

    def dead(self, channel, from_s, to_s=NEVER_S):
        self.fault("channel_dead", channel, from_s, to_s)
        return self.state(f"alive.{channel}", False, from_s + 0.3, to_s)

    def reds(self, from_s, to_s=NEVER_S, but=()):
        for name in self.crossing.road_signals:
            if name not in but:
                self.state(f"red.{name}.left", True, from_s, to_s)
        return self

    def booms(self, fall_s, rise_s=NEVER_S, but=()):
        crossing = self.crossing
        moves = {"lowering": fall_s, "down": fall_s + crossing.lowering_s}
        moves |= {"raising": rise_s, "up": rise_s + crossing.raising_s}
        for name in set(crossing.booms) - set(but):
            for state, at_s in moves.items():
                if at_s <= rise_s or state == "up":
                    self._at(at_s, self._trace.show, crossing.name, f"boom.{name}", state)
        return self

    def warning(self, from_s, rise_s=NEVER_S, but=()):
        """As it should go, but for the road signals and booms named."""
        self.reds(from_s, rise_s + self.crossing.raising_s, but)
        return self.booms(from_s + self.crossing.pre_warning_s, rise_s, but)

    def verdict(self, **options):
        self._schedule.run_until(to_us(self.duration_s))
        return judge(self.site, self.changes, self.duration_s, **options)

    def failed(self, **options):
        failures = self.verdict(**options).failures
        return {each.rule for each in failures if each.crossing == self.crossing.name}

    def excused(self, **options):
        """The causes, where nothing failed."""
        assert self.failed(**options) == set()
        findings = self.verdict(**options).findings
        return {each.excuse for each in findings if each.crossing == self.crossing.name}

    def _at(self, time_s, action, *arguments):
        self._schedule.at(to_us(time_s), partial(action, *arguments))
        return self

    def _report(self, section, clear):
        shown = "clear" if clear or section in self._stuck_clear else "occupied"
        self._trace.show(None, f"section.{section}", shown)


def entry(duration_s=60, site="grosuplje", **train):
    """At VM1 at 3 s, on the road from 34.8 s to 39.1 s, and past IM at 39.1 s."""
    return Sketch(site, duration_s).route("A1", 0, 32.9).train(1, 130.56, "up", **train)


def exit_(duration_s=60):
    """Past signal 11 and into K9 at 8.3 s, in KA at 40.4 s, and on the road at 40.5 s."""
    return Sketch("grosuplje", duration_s).route("11", 0, 8.4).train(1, 132.4, "down", track="1")


def runaway(duration_s=60, site="grosuplje"):
    """The same, with the signal at stop."""
    return Sketch(site, duration_s).train(1, 132.4, "down", track="1", obeys_signals=False)


def from_the_line(duration_s=60, **train):
    """At Bolehošť's P5083: at PB6 at 6 s, on the road at 41.1 s, and at PB4 at 41.6 s."""
    return Sketch("bolehost", duration_s, "P5083").train(2, 35.75, "down", **train)
