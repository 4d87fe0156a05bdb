"""What a rig file holds."""

import re
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import Field, PlainValidator, model_validator

from npr.firmware.signals import HEALTH_CONTACTS, OUTPUTS
from npr.tools.files.errors import InputError
from npr.tools.files.fields import Name, Text
from npr.tools.files.model import FileModel, Versioned
from npr.tools.files.rig.desk import Desk
from npr.tools.files.rig.dotted import dotted_names
from npr.tools.files.spelling import fold, shown

Gpio = Annotated[int, Field(ge=0, le=53)]
Baud = Annotated[int, Field(ge=19_200, le=1_000_000)]
Address = Annotated[int, Field(ge=0x40, le=0x4F)]

_OF_FITTINGS = (
    "healthy", "confirmed", "hold_exit", "another_train", "protected", "no_preempt", "booms_down",
    "train_on_road",
)  # fmt: skip
CHANNEL_OUTPUTS = ("heartbeat", *OUTPUTS, *_OF_FITTINGS)
RESET = "reset"  # the one pin of a player that is not a channel's signal

_EXPANDER_BIT = re.compile(r"0x(2[0-7])\.([ab])([0-7])")


class ExpanderBit(NamedTuple):
    address: int
    bit: int  # 0 to 7 are port A

    def __str__(self) -> str:
        return f"{self.address:#x}.{'AB'[self.bit // 8]}{self.bit % 8}"


def _pin(value: object) -> int | ExpanderBit:
    if isinstance(value, ExpanderBit) or (type(value) is int and 0 <= value <= 53):
        return value
    if isinstance(value, str) and (found := _EXPANDER_BIT.fullmatch(fold(value))):
        return ExpanderBit(int(found[1], 16), "ab".index(found[2]) * 8 + int(found[3]))
    raise InputError(
        f"{shown(value)} is not a pin",
        'write a GPIO number such as 17, or an expander\'s address and bit such as "0x20.B3"',
    )


class BoardPort(FileModel):
    """A UART of a MicroPython board, or a receiver on one of its PIO state machines."""

    uart: int | None = Field(default=None, ge=0, le=1)
    pio: int | None = Field(default=None, ge=0, le=7)
    tx: Gpio | None = None
    rx: Gpio

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        fix = "give uart, tx and rx, or pio and rx"
        if (self.uart is None) == (self.pio is None):
            raise InputError("this is no port", fix)
        if (self.uart is None) != (self.tx is None):
            cause = "this key is missing" if self.tx is None else "a PIO port only receives"
            raise InputError(cause, fix, key="tx")
        return self


_DOTTED = dotted_names(*BoardPort.model_fields)
Pins = Annotated[dict[str, Annotated[int | ExpanderBit, PlainValidator(_pin)]], _DOTTED]


class I2c(FileModel):
    bus: int = Field(ge=0, le=31)
    sda: Gpio | None = None  # a MicroPython board needs both
    scl: Gpio | None = None


class Meter(FileModel):
    address: Address = 0x40
    shunt_ohm: float = Field(ge=0.000_01, le=1)


class Thermometer(FileModel):
    address: Address = 0x48


class Unit(FileModel):
    board: Literal["pi", "pico", "pico2"] = "pi"
    pi_model: int = Field(default=4, ge=3, le=5)  # they differ in their UARTs and I2C buses
    host: Name | None = None  # units that name the same one share a Pi
    gpio_chip: int | None = Field(default=None, ge=0, le=31)
    i2c: I2c | None = None
    pins: Pins = Field(default_factory=dict)
    ports: Annotated[dict[str, Text | BoardPort], _DOTTED] = Field(default_factory=dict)

    def drives(self, signal: str) -> bool:
        """Whether that signal of this unit is an output."""
        named = (*CHANNEL_OUTPUTS, *HEALTH_CONTACTS, "departure_free")
        return signal in named or signal.startswith(("signal.", "may_clear.", "driver_signal."))


class ChannelUnit(Unit):
    name: Literal["A", "B"]
    crossing: Name | None = None  # needed where the site has several
    meter: Meter | None = None
    thermometer: Thermometer | None = None

    @property
    def heads(self) -> list[str]:
        return [port.removeprefix("head.") for port in self.ports if port.startswith("head.")]


class HeadUnit(Unit):
    name: Name  # of its counting point
    board: Literal["pico", "pico2"] = "pico"


class Player(Unit):
    """The Pi that plays the crossing. It has the far end of each channel's pins and ports."""

    def drives(self, signal: str) -> bool:
        *_, owner, last = signal.split(".")
        lights_a_signal = re.search(r"(^|\.)[AB]\.driver_signal\.", signal)
        return not (lights_a_signal or (last in CHANNEL_OUTPUTS and owner in ("A", "B")))


class Rig(Versioned):
    key_file: Text | None = None
    watchdog_s: float = Field(default=0.3, ge=0.15, le=1)
    ride_through_s: float = Field(default=0.5, ge=0.2, le=2)
    cross_baud: Annotated[Baud, Field(ge=57_600)] = 115_200
    station_baud: Baud = 19_200
    head_baud: Baud = 19_200
    channels: tuple[ChannelUnit, ...] = Field(alias="channel", min_length=2, max_length=8)
    station: Unit
    heads: tuple[HeadUnit, ...] = Field(default=(), alias="head", max_length=32)
    player: Player | None = None
    desk: Desk | None = None

    @model_validator(mode="after")
    def _time_to_withdraw(self) -> Self:
        if round(self.ride_through_s - self.watchdog_s, 6) < 0.2:
            raise InputError(
                "a channel with a wrong hold could not withdraw before the booms fall",
                f"make ride_through_s at least watchdog_s + 0.2, which is "
                f"{self.watchdog_s + 0.2:g}",
                key=self.written("ride_through_s", "watchdog_s"),
            )
        return self

    def units(self) -> dict[str, Unit]:
        """By the key of each one's table."""
        units: dict[str, Unit] = {f"channel[{n}]": each for n, each in enumerate(self.channels, 1)}
        units["station"] = self.station
        units |= {f"head[{n}]": each for n, each in enumerate(self.heads, 1)}
        return units | {"player": self.player} if self.player else units

    def label(self, unit: ChannelUnit) -> str:
        """A channel's name, after its crossing's where there are several."""
        return f"{unit.crossing}.{unit.name}" if len(self.channels) > 2 else unit.name

    def baud(self, channel_port: str) -> int:
        bauds = {"cross": self.cross_baud, "station": self.station_baud}
        return bauds.get(channel_port, self.head_baud)

    def channel(self, crossing: str, name: str) -> ChannelUnit:
        return next(
            each for each in self.channels if (each.crossing, each.name) == (crossing, name)
        )
