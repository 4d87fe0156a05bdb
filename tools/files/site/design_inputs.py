"""What a design file holds, for each rule set."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from npr.tools.files.errors import InputError
from npr.tools.files.model import FileModel, Versioned, tagged

CZ_WALKERS_GOVERN_FROM_M = 25.5

Speed = Annotated[float, Field(ge=1, le=300)]
RoadLength = Annotated[float, Field(gt=0, le=500)]
TrackLength = Annotated[float, Field(gt=0, le=50_000)]
Seconds = Annotated[float, Field(ge=0, le=3600)]
Load = Annotated[float, Field(ge=0, le=100_000)]
Minutes = Annotated[float, Field(ge=0, le=60)]


class LoadBattery(FileModel):
    """The Slovenian budget: each load, for as long as it is drawn."""

    standing_w: Load
    warning_w: Load
    raising_a: Load
    hours: float = Field(default=8, gt=0, le=1000)
    voltage_v: float = Field(default=24, ge=1, le=1000)
    warnings: int = Field(default=50, ge=0, le=100_000)
    warning_min: Minutes = 3
    raising_min: Minutes = 0.17
    ageing_percent: float = Field(default=10, ge=0, le=100)


class AllowanceBattery(FileModel):
    """The Czech budget: a fixed allowance for each piece of equipment."""

    tracks: int = Field(ge=1, le=100)
    road_signals: int = Field(ge=1, le=100)
    barriers: int = Field(ge=0, le=100)


class Departure(FileModel):
    length_m: TrackLength
    stop_s: Seconds = 0


class _Crossing(Versioned):
    line_speed_kmh: Speed
    crossing_length_m: RoadLength


class SiDesign(_Crossing):
    rules: Literal["si"]
    signal_to_boom_m: float = Field(ge=0, le=500)
    vehicle_length_m: RoadLength = 18.75
    lowering_s: Annotated[Seconds, Field(gt=0)] = 10
    reserve_s: Seconds = 6
    second_track_s: Seconds = 0
    entry_signal_m: Annotated[float, Field(ge=0, le=50_000)] | None = None
    battery: LoadBattery | None = None


class CzDesign(_Crossing):
    rules: Literal["cz"]
    crossing_width_m: RoadLength
    barriers: bool
    departures: tuple[Departure, ...] = Field(default=(), max_length=100)
    vehicle_length_m: RoadLength = 22
    train_length_m: TrackLength = 550
    slowest_train_kmh: Speed = 20
    battery: AllowanceBattery | None = None

    @model_validator(mode="after")
    def _within_the_formulas(self) -> Self:
        if self.crossing_length_m >= CZ_WALKERS_GOVERN_FROM_M:
            raise InputError(
                f"{self.crossing_length_m:g} m is too long: from {CZ_WALKERS_GOVERN_FROM_M} m "
                "walkers govern the clearing time, and npr does not have that formula",
                "check the length; a crossing this long must be calculated from the standard",
                key="crossing_length_m",
            )
        if self.departures and self.slowest_train_kmh > self.line_speed_kmh:
            raise InputError(
                f"the slowest train's {self.slowest_train_kmh:g} km/h is above the line speed",
                f"set slowest_train_kmh to at most {self.line_speed_kmh:g}",
                key=self.written("slowest_train_kmh", "line_speed_kmh"),
            )
        return self

    @model_validator(mode="after")
    def _battery_fits(self) -> Self:
        if self.battery and bool(self.battery.barriers) != self.barriers:
            raise InputError(
                f"{self.battery.barriers} contradicts barriers = {str(self.barriers).lower()}",
                "count the barriers that the crossing has, or correct the other key",
                key="battery.barriers",
            )
        return self


class PlDesign(_Crossing):
    rules: Literal["pl"]
    exit_barriers: bool = False
    battery: LoadBattery | None = None


Design = Annotated[SiDesign | CzDesign | PlDesign, tagged("rules")]
