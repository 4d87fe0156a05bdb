"""Scenarios written in Python, played in virtual time, and read back as an onlooker would."""

from functools import cache

from npr.firmware.channel.channel import Channel
from npr.tools.files import model
from npr.tools.files.scenario.load import fit_to_site
from npr.tools.files.scenario.model import Scenario
from npr.tools.files.site.load import read_site
from npr.tools.lab.monitor.history import History, Spans
from npr.tools.lab.sim.simulator import simulate


@cache
def site_named(name):
    """`grosuplje external` is that site, working with an outside interlocking."""
    shipped_name = name.removesuffix(" external")
    return read_site(name) if name == shipped_name else external(site_named(shipped_name))


def external(site):
    return site.model_copy(update={"interlocking": "external"})


def train(at_s, front_km, direction, speed_kmh=90, **keys):
    keys |= {"at_s": at_s, "front_km": front_km, "direction": direction, "speed_kmh": speed_kmh}
    return "train", keys


def do(at_s, command, **keys):
    return "event", {"at_s": at_s, "do": command, **keys}


def route(at_s, name):
    return do(at_s, "set_route", route=name)


def reset(at_s):
    return do(at_s, "reset", reason="the line was walked")


def fault(at_s, name, target=None, **keys):
    return do(at_s, "fault", fault=name, **({"target": target} if target else {}), **keys)


def stop(front_km, for_s, reverse=False):
    return {"front_km": front_km, "for_s": for_s, "reverse": reverse}


# At Grosuplje: the first axle is at VM1 at 3 s and the last at IM at 39.12 s.
ENTRY = (route(0, "A1"), train(1, 130.56, "up"))
# The same on the model: VM1 at 1.2 s, booms down at 4.2 s, up again at 10.3 s.
MODEL_ENTRY = (route(0, "A1"), train(0.5, 0.945, "up", 36, length_m=12, axles=4))

# At double-track: train 1 strikes in at 21 s and is on the road from 67 s to 70 s. Train 2 is in
# its outer section from 72 s, strikes in at 90 s, and is on the road at 136 s.
FIRST_TRAIN = train(1, 17.8, "up", 120, track="1")
TWO_TRAINS = (FIRST_TRAIN, train(70, 22.2, "down", 120, track="2"))


def shunting(site):
    crossings = tuple(each.model_copy(update={"shunting": True}) for each in site.crossings)
    return site.model_copy(update={"crossings": crossings})


def scenario_of(site, duration_s, parts):
    tables = {key: [keys for table, keys in parts if table == key] for key in ("train", "event")}
    scenario = model.parse(Scenario, {"site": "site", "duration_s": duration_s, **tables}, "test")
    fit_to_site(scenario, site)
    return scenario


def play(site, duration_s, *parts, safe=True, crossing=None, channel=Channel, rig=None):
    """Unless `safe` is off, the monitor must find nothing, not even something excusable."""
    site = site_named(site) if isinstance(site, str) else site
    outcome = simulate(scenario_of(site, duration_s, parts), site, rig, channel)
    if safe:
        assert outcome.verdict.findings == []
    return Played(outcome, crossing or site.crossings[0].name)


class Played(History):
    def __init__(self, outcome, crossing):
        super().__init__(outcome.changes, crossing, outcome.duration_s)
        self.outcome, self.verdict = outcome, outcome.verdict

    def at(self, crossing):
        return Played(self.outcome, crossing)

    def times(self, name, value=True):
        """When it came to have that value, after the start."""
        return [time_s for time_s, now in self.series(name)[1:] if now == value]

    def values(self, name):
        return [value for _, value in self.series(name)]

    def final(self, name):
        return self.series(name)[-1][1]

    def rhythm(self, prefix):
        """From when to when lights flashed, or bells rang."""
        return list(Spans((span for name in self.names(prefix) for span in self.when(name)), 0.8))

    @property
    def reds(self):
        return self.rhythm("red.")

    @property
    def alarms(self):
        return {(each["code"], each["place"]) for _, each in self.series("alarm") if each["on"]}

    @property
    def codes(self):
        return {code for code, _ in self.alarms}

    @property
    def answers(self):
        return [each.get("reason", each["result"]) for _, each in self.series("command")]

    @property
    def excuses(self):
        assert self.verdict.failures == []
        return {(finding.rule, finding.excuse) for finding in self.verdict.findings}
