"""The bench's own routes, which act on the simulated world. `npr station` has none of them."""

from collections.abc import Callable
from functools import partial
from time import monotonic
from typing import Any, Literal, TypeVar

from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route
from starlette.types import ASGIApp

from npr.tools.files.fields import Name, Text, match
from npr.tools.files.model import parse
from npr.tools.files.scenario.faults import FaultName, fault_targets
from npr.tools.files.scenario.load import emergency_keys
from npr.tools.files.scenario.model import CommandEvent, FaultEvent, PlateEvent
from npr.tools.lab.bench.bench import Bench
from npr.tools.lab.bench.channel_process import ChannelProcess
from npr.tools.lab.bench.panel_trains import ready_trains
from npr.tools.lab.bench.usb.channel import BoardChannel
from npr.tools.service.panel.access import Access
from npr.tools.service.panel.app import make_app
from npr.tools.service.panel.commands import CommandRequest, Commands, Signed, answer_reply
from npr.tools.service.panel.limits import Rate
from npr.tools.service.panel.web import RequestError, client_of, outcome_of, read_body, reply

T = TypeVar("T")
Body = TypeVar("Body", bound=Signed)

MOST_TRAINS = 8
_PATIENCE_S = 3
_SHARED_FOR_S = 0.2
_KEY_COMMANDS = {
    "normal": "local_release", "close": "local_close", "emergency": "local_emergency_open",
}  # fmt: skip


class TrainRequest(Signed):
    train: Text
    set_route: bool = False


class RouteRequest(Signed):
    do: Literal["set_route", "cancel_route"]
    route: Name | None = None


class AtCrossing(Signed):
    crossing: Name | None = None


class KeyRequest(AtCrossing):
    position: Literal["normal", "close", "emergency"]


class FaultRequest(AtCrossing):
    fault: FaultName
    target: Text | int | None = None
    on: bool = True


class PlateRequest(AtCrossing):
    point: Name


class RestartRequest(AtCrossing):
    channel: Literal["A", "B"]


def make_bench_app(bench: Bench, access: Access) -> ASGIApp:
    return make_app(bench.station, access, partial(BenchRoutes, bench))


class BenchRoutes:
    def __init__(self, bench: Bench, commands: Commands) -> None:
        self._bench, self._commands = bench, commands
        self._trains = ready_trains(bench.site)
        self._rate = Rate("actions on the bench", per_s=5, burst=20)
        self._seen: tuple[float, dict[str, Any]] = (-_SHARED_FOR_S, {})
        self.choices: dict[str, Any] = {
            "trains": [
                {"name": name, "label": each.label, "route": each.route}
                for name, each in self._trains.items()
            ],
            "faults": fault_targets(bench.site),
            "emergency_keys": emergency_keys(bench.site),
            "points": [point.name for point in bench.site.points],
        }
        self.routes = [
            Route("/api/bench", self._show),
            Route("/api/bench/trains", self._send_train, methods=["POST"]),
            Route("/api/bench/key", self._turn_key, methods=["POST"]),
            Route("/api/bench/faults", self._switch_fault, methods=["POST"]),
            Route("/api/bench/plate", self._pass_plate, methods=["POST"]),
            Route("/api/bench/restart", self._restart, methods=["POST"]),
        ]
        if bench.site.external:
            self.routes.append(Route("/api/bench/interlocking", self._give_route, methods=["POST"]))

    async def _show(self, _: Request) -> Response:
        if monotonic() - self._seen[0] > _SHARED_FOR_S:
            self._seen = (monotonic(), await self._in_world(self._look))
        return reply(self._seen[1])

    async def _send_train(self, request: Request) -> Response:
        asked = await self._admit(request, TrainRequest)
        ready = self._trains[match(asked.train, self._trains, what="train", key="train")]
        await self._in_world(self._check_room)
        if asked.set_route and ready.route and self._bench.site.external:
            if refused := await self._at_interlocking("set_route", ready.route):
                return refused
        elif asked.set_route and ready.route:
            route = CommandRequest(do="set_route", route=ready.route, by=asked.by, side=asked.side)
            answer = await self._commands.give(request, route)
            if answer.result != "accepted":
                return answer_reply(answer)

        def send() -> None:
            self._check_room()
            self._bench.stage.play(ready.train)

        return await self._act(send)

    async def _give_route(self, request: Request) -> Response:
        asked = await self._admit(request, RouteRequest)
        return await self._at_interlocking(asked.do, asked.route) or reply({"result": "accepted"})

    async def _at_interlocking(self, do: str, route: str | None) -> Response | None:
        keys = {"do": do, "route": route} if route else {"do": do}
        return await self._refusal(parse(CommandEvent, keys, "the request"))

    async def _refusal(self, asked: CommandEvent | PlateEvent) -> Response | None:
        """Play it. None unless the world refuses it."""
        stage = self._bench.stage
        event = stage.fitter.fit(asked)
        refusal = await self._in_world(lambda: stage.refusal_of(event))
        self._seen = (-_SHARED_FOR_S, {})
        return reply({"result": "refused", "reason": refusal}, 409) if refusal else None

    async def _turn_key(self, request: Request) -> Response:
        asked = await self._admit(request, KeyRequest)
        stage = self._bench.stage
        event = CommandEvent.model_validate(
            {"do": _KEY_COMMANDS[asked.position], "crossing": asked.crossing}
        )
        stage.fitter.fit(event)
        return await self._act(lambda: stage.play(event))

    async def _switch_fault(self, request: Request) -> Response:
        asked = await self._admit(request, FaultRequest)
        event = self._fault(asked.fault, asked.target, asked.crossing)
        stage, world = self._bench.stage, self._bench.world

        def inject() -> None:
            if not set(stage.fitter.injections(event)) <= set(world.faults()):
                stage.play(event)

        return await self._act(inject if asked.on else lambda: stage.repair(event))

    async def _pass_plate(self, request: Request) -> Response:
        asked = await self._admit(request, PlateRequest)
        event = PlateEvent(do="test_plate", point=asked.point, crossing=asked.crossing)
        return await self._refusal(event) or reply({"result": "accepted"})

    async def _restart(self, request: Request) -> Response:
        asked = await self._admit(request, RestartRequest)
        dead = self._fault("channel_dead", asked.channel, asked.crossing)
        frozen = self._fault("channel_frozen", asked.channel, asked.crossing)
        stage = self._bench.stage

        def restart() -> None:
            # The world does not know of a kill from outside.
            if not set(stage.fitter.injections(dead)) <= set(self._bench.world.faults()):
                stage.play(dead)
            stage.repair(frozen)
            stage.repair(dead)

        return await self._act(restart)

    def _fault(self, fault: FaultName, target: str | int | None, at: str | None) -> FaultEvent:
        event = FaultEvent(do="fault", fault=fault, target=target, crossing=at)
        return self._bench.stage.fitter.fit(event)

    async def _admit(self, request: Request, shape: type[Body]) -> Body:
        asked = await read_body(request, shape)
        self._commands.identify(request, asked)
        self._rate.spend(client_of(request))
        return asked

    async def _act(self, action: Callable[[], None]) -> Response:
        await self._in_world(action)
        self._seen = (-_SHARED_FOR_S, {})
        return reply({"result": "accepted"})

    async def _in_world(self, function: Callable[[], T]) -> T:
        silent = RequestError(503, "the bench is not running", "start it again")
        return await outcome_of(self._bench.pacer.call(function), _PATIENCE_S, silent)

    def _check_room(self) -> None:
        if sum(not train.gone for train in self._bench.world.railway.trains) >= MOST_TRAINS:
            raise RequestError(409, f"{MOST_TRAINS} trains are on the line", "let one leave first")

    def _look(self) -> dict[str, Any]:
        world = self._bench.world
        units: list[ChannelProcess | BoardChannel] = [*self._bench.channels, *self._bench.boards]
        trains = [train for train in world.railway.trains if not train.gone]
        places = [(*train.position_km(), world.railway.tracks[train.number]) for train in trains]
        return {
            "trains": [
                {"front_km": round(front, 3), "direction": "up" if front > tail else "down"}
                | ({"track": track} if self._bench.site.running_lines else {})
                for front, tail, track in places
            ],
            "route": world.route,
            "faults": [injection._asdict() for injection in world.faults()],
            "keys": {name: hut.key for name, hut in world.huts.items()},
            "channels": [
                {
                    "crossing": unit.image["crossing"]["name"],
                    "name": unit.image["channel"],
                    "running": unit.running,
                }
                for unit in units
            ],
        }
