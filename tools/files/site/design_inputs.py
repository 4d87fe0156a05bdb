"""What a design file holds, for each rule set."""

import math
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from npr.tools.files.errors import InputError
from npr.tools.files.model import FileModel, Versioned, tagged
from npr.tools.files.references import amend

CZ_WALKERS_GOVERN_FROM_M = 25.5
_ROUNDING_M = 0.01  # designs carry a calculated length forward to the centimetre

Speed = Annotated[float, Field(ge=1, le=300)]
RoadLength = Annotated[float, Field(gt=0, le=500)]
RoadGap = Annotated[float, Field(ge=0, le=500)]
TrackLength = Annotated[float, Field(gt=0, le=50_000)]
Seconds = Annotated[float, Field(ge=0, le=3600)]
Load = Annotated[float, Field(ge=0, le=100_000)]
Minutes = Annotated[float, Field(ge=0, le=60)]
Share = Annotated[float, Field(ge=0.1, le=1)]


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


class _Power(FileModel):
    """What the hut draws from the mains, besides what feeds its battery."""

    heating_va: Load = 0
    lighting_va: Load = 0
    sockets_va: Load = 0
    cooling_va: Load = 0
    other_va: Load = 0
    connection_va: Annotated[Load, Field(gt=0)] | None = None


class RectifierPower(_Power):
    """The Slovenian budget: each rectifier is sized to carry the crossing and charge a battery."""

    rectifiers: int = Field(ge=1, le=100)
    drives: int = Field(ge=0, le=100)
    drive_heating_w: Load = 80
    charge_a: Load = 10
    charge_v: float = Field(default=28.2, ge=1, le=1000)
    efficiency: Share = 0.8
    power_factor: Share = 0.8


class ChargerPower(_Power):
    """The Czech budget: the charger counts at its rating."""

    charger_va: Annotated[Load, Field(gt=0)]


class Geometry(FileModel):
    """The road and the track in plan."""

    road_width_m: RoadLength
    angle_deg: float = Field(ge=10, le=170)
    danger_zone_m: RoadLength
    signal_to_zone_m: RoadGap
    far_boom_m: RoadGap
    lamp_offset_m: RoadGap = 1
    vehicle_to_signal_m: RoadGap = 1

    @property
    def crossing_width_m(self) -> float:
        return self.road_width_m / math.sin(math.radians(self.angle_deg))

    @property
    def crossing_length_m(self) -> float:
        zone_m = self.danger_zone_m / math.sin(math.radians(self.angle_deg))
        near_m = self.signal_to_zone_m + self.lamp_offset_m + self.vehicle_to_signal_m
        return near_m + zone_m + self.far_boom_m


class Departure(FileModel):
    length_m: TrackLength
    stop_s: Seconds = 0


class _Crossing(Versioned):
    line_speed_kmh: Speed
    crossing_length_m: RoadLength


class SiDesign(_Crossing):
    rules: Literal["si"]
    signal_to_boom_m: RoadGap
    full_barriers: bool = False
    vehicle_length_m: RoadLength = 18.75
    lowering_s: Annotated[Seconds, Field(gt=0)] = 10
    reserve_s: Seconds = 6
    second_track_s: Seconds = 0
    entry_signal_m: Annotated[float, Field(ge=0, le=50_000)] | None = None
    battery: LoadBattery | None = None
    power: RectifierPower | None = None

    @model_validator(mode="after")
    def _booms_stand_on_the_crossing(self) -> Self:
        if self.full_barriers and self.signal_to_boom_m > self.crossing_length_m:
            raise InputError(
                f"{self.signal_to_boom_m:g} m puts the boom beyond the end of the crossing, "
                f"which is {self.crossing_length_m:g} m long",
                "correct it or crossing_length_m",
                key="signal_to_boom_m",
            )
        return self

    @model_validator(mode="after")
    def _power_fits(self) -> Self:
        if self.power is None:
            return self
        if self.battery is None:
            cause = "the rectifiers are sized from the battery's standing load, which is not given"
            raise InputError(cause, "add a `battery` table beside this one", key="power")
        if self.power.charge_v < self.battery.voltage_v:
            raise InputError(
                f"{self.power.charge_v:g} V cannot charge a battery "
                f"of {self.battery.voltage_v:g} V",
                "set it to the rectifier's voltage on charge",
                key="power.charge_v",
            )
        return self


class CzDesign(_Crossing):
    rules: Literal["cz"]
    # One that is left out is taken from the geometry.
    crossing_length_m: RoadLength = 0
    crossing_width_m: RoadLength = 0
    geometry: Geometry | None = None
    barriers: bool
    departures: tuple[Departure, ...] = Field(default=(), max_length=100)
    vehicle_length_m: RoadLength = 22
    train_length_m: TrackLength = 550
    slowest_train_kmh: Speed = 20
    battery: AllowanceBattery | None = None
    power: ChargerPower | None = None

    @model_validator(mode="after")
    def _has_its_size(self) -> Self:
        for key in ("crossing_length_m", "crossing_width_m"):
            stated_m = getattr(self, key)
            if self.geometry is None:
                if not stated_m:
                    fix = "add it, or a `geometry` table to calculate it from"
                    raise InputError("this key is missing", fix, key=key)
            elif not stated_m:
                amend(self, key, getattr(self.geometry, key))
            elif abs(stated_m - (real_m := getattr(self.geometry, key))) > _ROUNDING_M:
                raise InputError(
                    f"{stated_m:g} m contradicts the geometry, which gives {real_m:.2f} m",
                    "leave it out, or correct whichever is wrong",
                    key=key,
                )
        return self

    @model_validator(mode="after")
    def _within_the_formulas(self) -> Self:
        if self.crossing_length_m >= CZ_WALKERS_GOVERN_FROM_M:
            raise InputError(
                f"{self.crossing_length_m:g} m is too long: from {CZ_WALKERS_GOVERN_FROM_M} m "
                "walkers govern the clearing time, and npr does not have that formula",
                "check the length; a crossing this long must be calculated from the standard",
                key=self.written("crossing_length_m", "geometry"),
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
