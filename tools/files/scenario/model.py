"""What a scenario file holds."""

from typing import Annotated, Literal, Self

from pydantic import Field, StrictBool, model_validator

from npr.tools.files.errors import InputError
from npr.tools.files.fields import Km, Name, Text
from npr.tools.files.model import FileModel, Versioned, tagged
from npr.tools.files.references import Refers
from npr.tools.files.scenario.faults import FaultName
from npr.tools.files.site.rules import Direction

LONGEST_S = 7 * 86_400
# A run keeps its whole trace, and each axle on the line, in memory.
LONGEST_RUN_S = 86_400
MOST_AXLES_IN_ALL = 50_000
MOST_TRAINS = 2000
MOST_AXLES = 1000
MOST_EVENTS = 10_000
OVERHANG_M = 2  # from each end to its nearest axle
_CLOSEST_AXLES_M = 0.3  # a wheel sensor is a little shorter

Moment = Annotated[float, Field(ge=0, le=LONGEST_S)]
CrossingName = Annotated[Name | None, Refers("crossing")]


class Stop(FileModel):
    front_km: Km
    for_s: Moment = 0
    reverse: bool = False


class Train(FileModel):
    at_s: Moment = 0
    front_km: Km
    direction: Direction
    speed_kmh: float = Field(ge=1, le=300)
    length_m: float = Field(default=100, gt=2 * OVERHANG_M, le=5000)
    axles: int = Field(default=16, ge=2, le=MOST_AXLES)
    track: Annotated[Name | None, Refers("track")] = None
    into_siding: Annotated[Name | None, Refers("siding")] = None
    standing: bool = False
    obeys_signals: bool = True
    stops: tuple[Stop, ...] = Field(default=(), max_length=100)

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        needed_m = 2 * OVERHANG_M + (self.axles - 1) * _CLOSEST_AXLES_M
        if self.length_m < needed_m:
            raise InputError(
                f"{self.axles} axles do not fit in {self.length_m:g} m",
                f"use fewer axles, or a length_m of at least {needed_m:.1f}",
                key=self.written("axles", "length_m"),
            )
        for number, ((front_km, sign), stop) in enumerate(
            zip(self.legs(), self.stops, strict=False), 1
        ):
            if round((stop.front_km - front_km) * sign, 9) < 0:
                raise InputError(
                    f"km {stop.front_km} is behind the train, whose front is at km {front_km:g}",
                    "put the stop ahead of it, or add reverse = true to the stop before",
                    key=f"stops[{number}].front_km",
                )
        return self

    def legs(self) -> list[tuple[float, int]]:
        """Where the front is at the start and after each stop, and 1 for up or -1 for down."""
        legs = [(self.front_km, 1 if self.direction == "up" else -1)]
        for stop in self.stops:
            sign = legs[-1][1]
            tail_km = stop.front_km - sign * self.length_m / 1000
            legs.append((tail_km, -sign) if stop.reverse else (stop.front_km, sign))
        return legs


class CommandEvent(FileModel):
    at_s: Moment = 0
    do: Literal[
        "set_route", "cancel_route", "close", "release", "close_for_train", "reset", "acknowledge",
        "traffic_rest", "exclusion", "emergency_open",
        "local_close", "local_release", "local_emergency_open",
    ]  # fmt: skip
    route: Annotated[Name | None, Refers("route")] = None
    crossing: CrossingName = None
    on: bool = True
    by: Text = "dispatcher"
    reason: Text | None = None

    @model_validator(mode="after")
    def _keys_fit(self) -> Self:
        if self.do == "set_route" and self.route is None:
            raise InputError("this key is missing", "add it, with the signal's name", key="route")
        if self.route and self.do not in ("set_route", "cancel_route"):
            raise InputError(f"{self.do} takes no route", "remove it", key="route")
        switches = ("traffic_rest", "exclusion", "emergency_open", "local_emergency_open")
        if not self.on and self.do not in switches:
            raise InputError(f"{self.do} cannot be switched off", "remove it", key="on")
        return self


class FaultEvent(FileModel):
    at_s: Moment = 0
    do: Literal["fault"]
    fault: FaultName
    target: Text | int | None = None
    crossing: CrossingName = None
    for_s: Annotated[Moment, Field(gt=0)] | None = None
    by: Text | None = None


class PlateEvent(FileModel):
    at_s: Moment = 0
    do: Literal["test_plate"]
    point: Annotated[Name, Refers("counting point")]
    crossing: CrossingName = None
    by: Text | None = None


class CrankEvent(FileModel):
    at_s: Moment = 0
    do: Literal["crank_up", "crank_down"]
    boom: Name
    fix: bool = False
    crossing: CrossingName = None
    by: Text | None = None

    @model_validator(mode="after")
    def _keys_fit(self) -> Self:
        if self.fix and self.do == "crank_down":
            raise InputError("a boom that is down needs no fixing", "remove it", key="fix")
        return self


Event = Annotated[CommandEvent | FaultEvent | PlateEvent | CrankEvent, tagged("do")]
Playable = Train | CommandEvent | FaultEvent | PlateEvent | CrankEvent


class Expectation(FileModel):
    at_s: Moment
    name: Text
    value: StrictBool | Text
    crossing: CrossingName = None


class Scenario(Versioned):
    site: Text
    duration_s: float = Field(gt=0, le=LONGEST_RUN_S)
    trains: tuple[Train, ...] = Field(default=(), alias="train", max_length=MOST_TRAINS)
    events: tuple[Event, ...] = Field(default=(), alias="event", max_length=MOST_EVENTS)
    expectations: tuple[Expectation, ...] = Field(
        default=(), alias="expect", max_length=MOST_EVENTS
    )

    @model_validator(mode="after")
    def _fits_a_workstation(self) -> Self:
        axles = sum(
            train.axles * (1 + sum(stop.reverse for stop in train.stops)) for train in self.trains
        )
        if axles > MOST_AXLES_IN_ALL:
            raise InputError(
                f"the trains have {axles} axles in all, counted again at each reversal",
                f"use at most {MOST_AXLES_IN_ALL}, or split the scenario",
                key="train",
            )
        return self
