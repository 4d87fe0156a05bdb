"""The settings that a Pi needs before a rig's buses and ports exist."""

from npr.tools.files.rig import boards
from npr.tools.files.rig.model import Unit
from npr.tools.files.rig.uses import device_path, pin_uses

_NAMED_BY_UDEV = "/dev/npr/"


def config_txt(units: list[Unit]) -> list[str]:
    """For the units of one Pi."""
    lines = []
    for unit in units:
        uses = list(pin_uses(unit))
        if unit.i2c and unit.i2c.bus == 1:
            lines.append("dtparam=i2c_arm=on")
        elif unit.i2c:
            pins = "_".join(str(use.pin) for use in uses if use.name == "i2c")
            suffix = "-pi5" if unit.pi_model == 5 else ""
            lines.append(f"dtoverlay=i2c{unit.i2c.bus}{suffix},pins_{pins}")
        uarts = boards.PI_UARTS[unit.pi_model]
        lines += [f"dtoverlay={uarts[each][0]}" for each in _devices(unit) if each in uarts]
        gpios = [use for use in uses if isinstance(use.pin, int)]
        # Settled by the boot loader, long before npr starts.
        for kind, setting in (("out", "op,dl"), ("in", "ip,pd")):
            if numbers := sorted(use.pin for use in gpios if use.kind == kind):
                lines.append(f"gpio={','.join(map(str, numbers))}={setting}")
    return ["dtparam=spi=off", *lines]


def udev_rules(units: list[Unit]) -> list[str]:
    """One for each adapter that the rig calls /dev/npr/NAME. PATH is the user's to fill in."""
    return [
        f'SUBSYSTEM=="tty", ENV{{ID_PATH}}=="PATH", SYMLINK+="{device.removeprefix("/dev/")}"'
        for unit in units
        for device in _devices(unit)
        if device.startswith(_NAMED_BY_UDEV)
    ]


def _devices(unit: Unit) -> list[str]:
    return [device_path(port) for port in unit.ports.values() if isinstance(port, str)]
