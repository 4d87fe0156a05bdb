"""A unit on the bench that runs its compiled image under real MicroPython."""

from pathlib import Path
from typing import Any

from npr.firmware.signals import Image
from npr.tools.files.errors import InputError
from npr.tools.install.micro.image import board_files, write_files
from npr.tools.lab.bench.interpreter import run_command

_UARTS = {"cross": {"uart": 0, "tx": 0, "rx": 1}, "station": {"uart": 1, "tx": 4, "rx": 5}}
_I2C = {"bus": 1, "sda": 2, "scl": 3}
_OTHER_PINS = (*range(6, 23), 26, 27, 28)  # 23 to 25 and 29 do not reach the header
_STATE_MACHINES = 8


def as_pico(image: Image) -> Image:
    """A channel's image, with the same signals on a wiring that a Pico could have."""
    wiring = image["wiring"]
    if all("rx" in port for port in wiring["ports"].values()):
        return image
    groups = ("outputs", "inputs", "edges")
    heads = [name for name in wiring["ports"] if name not in _UARTS]
    on_pins = [name for group in groups for name, place in wiring[group].items() if "pin" in place]
    if len(on_pins) + len(heads) > len(_OTHER_PINS) or len(heads) > _STATE_MACHINES:
        raise InputError(
            f"channel {image['channel']} has {len(on_pins)} signals on pins and {len(heads)}"
            f" counting heads; a Pico has {len(_OTHER_PINS)} pins for both, and"
            f" {_STATE_MACHINES} receivers",
            "move some signals to an expander, or use a rig that was made for a Pico",
            key="--micropython",
        )
    pins = dict(zip(on_pins + heads, _OTHER_PINS, strict=False))
    ports = _UARTS | {name: {"pio": n, "rx": pins[name]} for n, name in enumerate(heads)}
    pico = wiring | {"i2c": wiring["i2c"] and dict(_I2C), "gpio_chip": None}
    pico["ports"] = {
        name: ports[name] | {"baud": port["baud"]} for name, port in wiring["ports"].items()
    }
    for group in groups:
        pico[group] = {
            name: {"pin": pins[name]} if name in pins else place
            for name, place in wiring[group].items()
        }
    return image | {"wiring": pico}


def launch_command(image: Image, connection: dict[str, Any], folder: Path) -> list[str]:
    """The command that runs `image`, which has a Pico's wiring, attached to a Harness.

    Call it afresh for each start. The modules are compiled only once.
    """
    unit = image.get("head") or f"{image['crossing_number']}{image['channel']}"
    home = Path(folder, f"pico-{unit}")
    write_files(board_files(image), home / "flash")
    return run_command(home / "flash", connection, home / "simulation")
