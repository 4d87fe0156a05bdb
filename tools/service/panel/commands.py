"""Commands from the API: who gives them, and what must hold before they reach the station."""

from contextlib import nullcontext
from typing import Annotated, NamedTuple

from starlette.requests import Request
from starlette.responses import Response

from npr.firmware.station.crossing_view import MODES
from npr.tools.files.errors import InputError
from npr.tools.files.fields import Name, Text, match
from npr.tools.files.model import FileModel
from npr.tools.files.references import Refers, resolve
from npr.tools.files.site.model import Site
from npr.tools.files.spelling import fold
from npr.tools.service.panel.limits import Rate, Slots
from npr.tools.service.panel.operators import Operators
from npr.tools.service.panel.web import (
    RequestError,
    Station,
    client_of,
    outcome_of,
    read_body,
    reply,
)
from npr.tools.service.station.control import CLOSING, OperatorCommand, Side
from npr.tools.service.station.desk import Answer

ANSWER_PATIENCE_S = 7
_EVERYWHERE = ("close", "release", "close_for_train", "reset", "acknowledge", "hand_over")
_OF_ROUTES = ("set_route", "cancel_route")
_WHOLE_SITE = (*_OF_ROUTES, "reset", "traffic_rest", "hand_over")


def commands_of(site: Site) -> list[str]:
    routes = _OF_ROUTES if site.signals and not site.external else ()
    modes = [mode for mode in MODES if any(each.has_rule(mode) for each in site.crossings)]
    return [*routes, *_EVERYWHERE, *modes]


class Giver(NamedTuple):
    name: str
    side: Side


class Signed(FileModel):
    """These count only where there are no operators' credentials."""

    by: Text = ""
    side: Side = "station"


class CommandRequest(Signed):
    do: Text
    route: Annotated[Name | None, Refers("route")] = None
    crossing: Annotated[Name | None, Refers("crossing")] = None
    on: bool = True
    reason: Text | None = None
    confirm: bool = False


class Commands:
    def __init__(self, station: Station, operators: Operators | None) -> None:
        self._station, self._operators = station, operators
        self._rate = Rate("commands", per_s=5, burst=20)
        self._closing_rate = Rate("closing commands", per_s=2, burst=10)
        # The station takes commands one at a time, and a `close` must not wait in a long queue.
        self._under_way = Slots("commands", 2)

    async def post(self, request: Request) -> Response:
        asked = await read_body(request, CommandRequest)
        return answer_reply(await self.give(request, asked))

    async def whoami(self, request: Request) -> Response:
        return reply(self.identify(request, Signed())._asdict())

    def identify(self, request: Request, signed: Signed) -> Giver:
        if self._operators is None:
            return Giver(signed.by or "dispatcher", signed.side)
        scheme, _, credential = request.headers.get("authorization", "").partition(" ")
        if scheme.lower() != "bearer":
            fix = "sign in, or send it as Authorization: Bearer CREDENTIAL"
            raise RequestError(401, "this needs an operator's credential", fix)
        if operator := self._operators.holder_of(credential):
            return Giver(operator.name, operator.side)
        raise RequestError(401, "no operator has this credential", "check it, or ask for a new one")

    async def give(self, request: Request, asked: CommandRequest) -> Answer:
        giver = self.identify(request, asked)
        command = _fit(asked, giver, self._station.site)
        closing = command.do in CLOSING
        if closing:
            # Nothing but the same closing, from the same place, can use this allowance up.
            closing_key = (client_of(request), giver.side, command.do, command.crossing)
            self._closing_rate.spend(closing_key)
        else:
            self._rate.spend(client_of(request))
        # What restricts never expires, so a station that has only stalled will still take it.
        later = "or may still do so" if command.restrictive else "but will not do so later"
        silent = RequestError(
            504,
            f"the station did not answer; it may have accepted the command, {later}",
            "look at the state before you repeat it",
        )
        with nullcontext() if closing else self._under_way.take():
            return await outcome_of(self._station.submit(command), ANSWER_PATIENCE_S, silent)


def answer_reply(answer: Answer) -> Response:
    return reply(answer._asdict(), 200 if answer.result == "accepted" else 409)


def _fit(asked: CommandRequest, giver: Giver, site: Site) -> OperatorCommand:
    # These are not offered, but the station says why it refuses them, and records who tried.
    not_ours = site.external and fold(asked.do) in _OF_ROUTES
    do = match(asked.do, _OF_ROUTES if not_ours else commands_of(site), what="command", key="do")
    routes, crossings = ([each.name for each in group] for group in (site.signals, site.crossings))
    resolve(asked, {"route": routes, "crossing": crossings})
    if do == "set_route" and asked.route is None:
        raise InputError("this key is missing", "add it, with the signal's name", key="route")
    if asked.route and do not in _OF_ROUTES:
        raise InputError(f"{do} takes no route", "remove it", key="route")
    if asked.crossing and do in _WHOLE_SITE and len(crossings) > 1:
        raise InputError(f"{do} acts on the whole site", "remove it", key="crossing")
    if not asked.on and do not in MODES:
        raise InputError(f"{do} cannot be switched off", "remove it", key="on")
    return OperatorCommand(
        do, asked.route, asked.crossing, asked.on, giver.name, asked.reason,
        side=giver.side, confirmed=asked.confirm,
    )  # fmt: skip
