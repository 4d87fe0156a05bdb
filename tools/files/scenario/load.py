"""Reads a scenario file, and checks every name in it against its site."""

from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from npr.firmware.signals import level_inputs
from npr.tools.files import model, shipped
from npr.tools.files.errors import InputError, suggest
from npr.tools.files.fields import match
from npr.tools.files.references import amend, resolve
from npr.tools.files.scenario.faults import CONTACT_FAULTS, SITE_FAULTS, Injection, fault_targets
from npr.tools.files.scenario.model import (
    CommandEvent,
    CrankEvent,
    Expectation,
    FaultEvent,
    PlateEvent,
    Playable,
    Scenario,
    Train,
)
from npr.tools.files.scenario.trace_names import Key, Values, trace_states
from npr.tools.files.site.image import compile_site
from npr.tools.files.site.load import read_site
from npr.tools.files.site.model import Crossing, Site
from npr.tools.files.spelling import fold

Part = TypeVar("Part", bound=Playable | Expectation)

_AT_ONE_CROSSING = ("exclusion", "emergency_open", "local_close", "local_release")
_FARTHEST_KM = 100


def read_scenario(
    name_or_path: str | Path,
    site_name: str | None = None,
    open_site: Callable[[str, Path | None], Site] = read_site,
) -> tuple[Scenario, Site]:
    """`site_name` takes the place of the site that the file names."""
    path = shipped.locate("scenario", name_or_path)
    scenario = model.load(Scenario, path)
    try:
        site = open_site(site_name, None) if site_name else open_site(scenario.site, path)
    except InputError as error:
        if error.file is None:
            error.file, error.key = (None, "--site") if site_name else (path, "site")
        raise
    try:
        fit_to_site(scenario, site)
    except InputError as error:
        error.file = path
        raise
    return scenario, site


def fit_to_site(scenario: Scenario, site: Site) -> None:
    fitter = Fitter(site)
    tables = {"train": scenario.trains, "event": scenario.events, "expect": scenario.expectations}
    for table, parts in tables.items():
        for number, part in enumerate(parts, start=1):
            try:
                if part.at_s > scenario.duration_s:
                    cause = f"{part.at_s:g} s is after the scenario's end"
                    raise InputError(cause, "make it earlier, or raise duration_s", key="at_s")
                fitter.fit(part)
            except InputError as error:
                error.key = f"{table}[{number}].{error.key}"
                raise


class Fitter:
    """Checks the parts of a scenario one at a time, and settles their spelling."""

    def __init__(self, site: Site) -> None:
        self._site = site
        self._targets = fault_targets(site)
        self._states = trace_states(site)
        self._known = {
            "crossing": [crossing.name for crossing in site.crossings],
            "counting point": [point.name for point in site.points],
            "route": [signal.name for signal in site.signals],
            "siding": [siding.name for siding in site.sidings],
            "track": [*site.tracks, *(siding.name for siding in site.sidings)],
        }

    def fit(self, part: Part) -> Part:
        resolve(part, self._known)
        match part:
            case Train():
                self._fit_train(part)
            case CommandEvent():
                self._fit_command(part)
            case FaultEvent():
                self.injections(part)
            case PlateEvent():
                self.readers(part)
            case CrankEvent():
                self._fit_crank(part)
            case Expectation():
                self._fit_expectation(part)
        return part

    def injections(self, event: FaultEvent) -> list[Injection]:
        """A sensor, or the mains, that two crossings share fails at both unless one is named."""
        choices: dict[str | None, list[str]] = {
            crossing: targets[event.fault]
            for crossing, targets in self._targets.items()
            if event.crossing in (None, crossing) and event.fault in targets
        }
        if not choices and event.fault in CONTACT_FAULTS:
            fix = 'give the site interlocking = "external", or choose another fault'
            raise InputError("the site has no outside interlocking", fix, key="fault")
        if not choices and event.fault == "obstacle":
            fix = "give the crossing obstacle_detector = true, or choose another fault"
            raise InputError("nothing here can see an obstacle", fix, key="fault")
        if not choices:
            sections = event.fault in SITE_FAULTS
            cause = "the station reports no section" if sections else "the crossing has no booms"
            raise InputError(cause, "choose another fault", key="fault")
        if event.fault in SITE_FAULTS:
            choices = {None: next(iter(choices.values()))}
        known = [target for targets in choices.values() for target in targets]
        if not known:
            if event.target is not None:
                raise InputError(f"{event.fault} takes no target", "remove it", key="target")
            return [Injection(crossing, event.fault, None) for crossing in choices]
        if event.target is None:
            raise InputError("this key is missing", suggest("", known), key="target")
        target = match(str(event.target), known, what="target", key="target")
        crossings = [crossing for crossing, targets in choices.items() if target in targets]
        if len(crossings) > 1 and target not in (point.name for point in self._site.points):
            raise _say_which([crossing or "" for crossing in crossings])
        return [Injection(crossing, event.fault, target) for crossing in crossings]

    def readers(self, event: PlateEvent) -> list[Crossing]:
        """A point that two crossings share is tested at both unless one is named."""
        site = self._site
        named = [each for each in site.crossings if event.crossing in (None, each.name)]
        if readers := [each for each in named if event.point in site.points_of(each)]:
            return readers
        who = f"crossing {event.crossing} does not read" if event.crossing else "no crossing reads"
        points = dict.fromkeys(point for each in named for point in site.points_of(each))
        raise InputError(f"{who} {event.point}", f"use one of {', '.join(points)}", key="point")

    def _fit_crank(self, event: CrankEvent) -> None:
        named = [each for each in self._site.crossings if event.crossing in (None, each.name)]
        if not (booms := [boom for each in named for boom in each.booms]):
            raise InputError("the crossing has no booms", "remove this event", key="do")
        amend(event, "boom", match(event.boom, booms, what="boom", key="boom"))
        crossings = [each.name for each in named if event.boom in each.booms]
        if len(crossings) > 1:
            raise _say_which(crossings)
        amend(event, "crossing", crossings[0])

    def _fit_train(self, train: Train) -> None:
        if all(abs(train.front_km - each.km) > _FARTHEST_KM for each in self._site.crossings):
            raise InputError(
                f"km {train.front_km:g} is nowhere near the site",
                f"the first crossing is at km {self._site.crossings[0].km}",
                key="front_km",
            )
        if train.into_siding not in (None, train.track):
            self._fit_way_into_siding(train)

    def _fit_way_into_siding(self, train: Train) -> None:
        """A train has one way through the site, so its switch is set for all of its run."""
        if train.track in self._known["siding"]:
            cause = f"the train starts in siding {train.track}, and can use no other"
            raise InputError(cause, "remove it, or use a second train", key="into_siding")
        siding = next(each for each in self._site.sidings if each.name == train.into_siding)
        front_km, sign = train.legs()[0]
        inwards = 1 if siding.direction == "down" else -1
        ends_km = (front_km, front_km - sign * train.length_m / 1000)
        if any(round((km - siding.joins_km) * inwards, 9) > 0 for km in ends_km):
            raise InputError(
                f"the train starts beyond the switch of siding {siding.name}",
                f"start all of it {'below' if inwards > 0 else 'above'} km {siding.joins_km}, "
                f'or in the siding, with track = "{siding.name}"',
                key="front_km",
            )

    def _fit_command(self, event: CommandEvent) -> None:
        local_emergency = event.do == "local_emergency_open"
        if event.crossing is None and (event.do in _AT_ONE_CROSSING or local_emergency):
            if len(self._site.crossings) > 1:
                raise _say_which(self._known["crossing"])
            amend(event, "crossing", self._site.crossings[0].name)
        if local_emergency and event.crossing not in emergency_keys(self._site):
            fix = "give the crossing the rule emergency_open"
            if self._site.crossing(event.crossing or "").has_rule("emergency_open"):
                fix = "use emergency_open, from the station, or give that rule key_switch = true"
            raise InputError("this crossing's key switch has no emergency position", fix, key="do")

    def _fit_expectation(self, expectation: Expectation) -> None:
        states: dict[Key, Values] = {
            key: values
            for key, values in self._states.items()
            if expectation.crossing is None or key[0] in (None, expectation.crossing)
        }
        name = match(expectation.name, [name for _, name in states], what="name", key="name")
        keys = [key for key in states if key[1] == name]
        if len(keys) > 1:
            raise _say_which([crossing or "" for crossing, _ in keys])
        by_text = {fold(str(value)): value for value in states[keys[0]]}
        text = match(fold(str(expectation.value)), by_text, what="value", key="value")
        amend(expectation, "crossing", keys[0][0])
        amend(expectation, "name", name)
        amend(expectation, "value", by_text[text])


def emergency_keys(site: Site) -> list[str]:
    """The crossings whose key switch has the third position."""
    crossings = compile_site(site)["crossings"]
    return [each["name"] for each in crossings if "key_emergency" in level_inputs(each)]


def _say_which(crossings: list[str]) -> InputError:
    fix = f"add it, as one of {', '.join(crossings)}"
    return InputError("this could be at several crossings", fix, key="crossing")
