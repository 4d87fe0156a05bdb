"""A plain relay interlocking, with one route at a time. It shares no code with the firmware.

It knows its own track sections and the crossing's contacts, and nothing else.
"""

from collections.abc import Callable

from npr.tools.files.site.cables import Cable, cables_of
from npr.tools.files.site.model import Site
from npr.tools.files.site.rules import RunningEntry
from npr.tools.lab.crossing.contacts import Contacts
from npr.tools.lab.crossing.schedule import Alarm, Schedule, Timer, to_us
from npr.tools.lab.trace.trace import Trace

_RELEASING_US = 200_000  # a route relay stays down this long, so the next route is seen to be new
_CONFIRMING_US = 3_000_000  # a signal stays clear this long without the warning's confirmation


class RelayInterlocking:
    def __init__(
        self,
        schedule: Schedule,
        site: Site,
        trace: Trace,
        contacts: Contacts,
        set_signal: Callable[[str, bool], None],
    ) -> None:
        self.route: str | None = None
        self.clear: dict[str, bool] = {}  # its track relays
        self._trace, self._contacts, self._set_signal = trace, contacts, set_signal
        self._paths = {each.name: [s.name for s in site.path_of(each)] for each in site.signals}
        self._relays = Alarm(schedule, self._settle)
        self._releasing = Timer(schedule)
        self._demands = [
            _Demand(schedule, site, cable, contacts, self.wake) for cable in cables_of(site)
        ]
        self._proceeds: str | None = None
        self._has_cleared = self._used = self._at_end = False
        self._permission_proved = False  # it has been seen open, so it is not welded
        trace.show(None, "interlocking.route", "none")

    @property
    def progress(self) -> tuple[object, ...]:
        """What its relays remember."""
        own = (self._has_cleared, self._used, self._at_end, self._permission_proved)
        return (*own, *(demand.progress for demand in self._demands))

    def start(self) -> None:
        self._settle()

    def wake(self) -> None:
        self._relays.within(0)

    def give(self, do: str, route: str | None) -> None:
        """`set_route` or `cancel_route`, at its own desk."""
        refusal = None
        if do == "set_route" and self.route:
            refusal = f"route {self.route} is already set"
        elif do == "set_route":
            self.route = route
        elif self.route and route in (None, self.route):
            self._release()
        else:
            refusal = f"route {route} is not set" if route else "no route is set"
        verdict = {"do": do, "result": "refused" if refusal else "accepted", "route": route}
        verdict["reason"] = refusal
        self._trace.add(None, "command", {key: each for key, each in verdict.items() if each})
        self._settle()

    def _release(self) -> None:
        self.route = None
        self._has_cleared = self._used = self._at_end = self._permission_proved = False
        self._releasing.start(_RELEASING_US, self.wake)

    def _settle(self) -> None:
        if self.route:
            self._follow_train(self._paths[self.route])
        route = None if self._releasing.running else self.route
        for demand in self._demands:
            demand.follow(route, self.clear, used=self._used, proceeds=bool(self._proceeds))
        proceeds = route if route and self._may_clear(route) else None
        self._has_cleared |= bool(proceeds)
        self._trace.show(None, "interlocking.route", self.route or "none")
        for name in self._paths:
            self._contacts.drive(f"unset.{name}", name != route)
            self._contacts.drive(f"stop.{name}", name != proceeds)
        before, self._proceeds = self._proceeds, proceeds
        if before != proceeds:
            for name in filter(None, (before, proceeds)):
                self._set_signal(name, name == proceeds)

    def _follow_train(self, path: list[str]) -> None:
        approached = self._has_cleared or any(demand.demanding for demand in self._demands)
        self._used |= approached and not self.clear[path[0]]
        if self._used and not self.clear[path[-1]]:
            self._at_end = True
        elif self._at_end:
            self._release()

    def _may_clear(self, route: str) -> bool:
        permitted, no_napaka = self._contacts[f"may_clear.{route}"], self._contacts["no_napaka"]
        self._permission_proved = not permitted or (self._permission_proved and no_napaka)
        return (
            permitted
            and self._permission_proved
            and not self._used
            and all(self.clear[section] for section in self._paths[route])
            and all(demand.allows(route) for demand in self._demands)
        )


class _Demand:
    """For one crossing and direction: the demand relays of both channels, and the hold timer."""

    def __init__(
        self,
        schedule: Schedule,
        site: Site,
        cable: Cable,
        contacts: Contacts,
        wake: Callable[[], None],
    ) -> None:
        self._cable, self._contacts, self._wake = cable, contacts, wake
        self._rules = {rule.signal: rule for rule in cable.rules}
        sign, road_km = 1 if cable.direction == "up" else -1, cable.crossing.km
        self._beyond_road = [
            section.name
            for section in site.reported_sections
            if min((km - road_km) * sign for km in site.span_km(section)) == 0
        ]
        self._state = "idle"  # then "held" or "on the run", and then "crossed"
        self._hold, self._confirming = Timer(schedule), Timer(schedule)
        self._unconfirmed = False

    @property
    def progress(self) -> tuple[object, ...]:
        return self._state, self._unconfirmed

    @property
    def demanding(self) -> bool:
        return self._state in ("held", "on the run")

    def follow(
        self, route: str | None, clear: dict[str, bool], *, used: bool, proceeds: bool
    ) -> None:
        rule, cable, contacts = self._rules.get(route or ""), self._cable, self._contacts
        if rule is None:
            self._state = "idle"
        elif self._state == "idle":
            nearer = [clear[name] for name in getattr(rule, "nearer", ())]
            if not (clear[rule.section] and all(nearer)):
                self._state = "on the run" if proceeds and all(nearer) else "held"
                self._hold.start(to_us(cable.hold_s), self._wake)
        elif used and not all(clear[name] for name in self._beyond_road):
            self._state = "crossed"
        if not self.demanding:
            self._hold.cancel()
        contacts.drive(cable.timing, self._hold.running or not self.demanding)
        for channel in "AB":
            contacts.drive(cable.no_demand(channel), not self.demanding)
        confirmed = all(contacts[cable.answer(each, "confirmed")] for each in self._healthy())
        was_unconfirmed, self._unconfirmed = self._unconfirmed, self.demanding and not confirmed
        if not self._unconfirmed:
            self._confirming.cancel()
        elif not was_unconfirmed:
            self._confirming.start(_CONFIRMING_US, self._wake)

    def allows(self, route: str) -> bool:
        if route not in self._rules:
            return True
        if not self._healthy() or (self._unconfirmed and not self._confirming.running):
            return False
        if self._state == "idle":
            return isinstance(self._rules[route], RunningEntry)
        return self._state == "on the run" or not self._hold.running

    def _healthy(self) -> list[str]:
        return [each for each in "AB" if self._contacts[self._cable.answer(each, "healthy")]]
