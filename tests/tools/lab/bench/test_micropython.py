"""A channel on the bench that runs its compiled image under real MicroPython."""

import subprocess
import sys

import pytest
from support.pico import KEY, pico_image

from npr.tools.files.errors import InputError
from npr.tools.files.rig.images import channel_image
from npr.tools.files.rig.standard import standard_rig
from npr.tools.files.site.load import read_site
from npr.tools.lab.bench.micropython import as_pico

# B, under MicroPython, takes the first train over from A. A rejoins, and takes the second from B.
TAKEOVERS = """
site = "tabletop"
duration_s = 25
train = [
    { at_s = 0, front_km = 0.945, direction = "up", speed_kmh = 36, length_m = 12, axles = 4 },
    { at_s = 14, front_km = 0.945, direction = "up", speed_kmh = 36, length_m = 12, axles = 4 },
]
event = [
    { at_s = 0, do = "set_route", route = "A1" },
    { at_s = 1.8, do = "fault", fault = "channel_dead", target = "A", for_s = 6 },
    { at_s = 13, do = "acknowledge" },
    { at_s = 13.5, do = "set_route", route = "A1" },
    { at_s = 18.5, do = "fault", fault = "channel_dead", target = "B" },
]
expect = [
    { at_s = 5.5, name = "alive.A", value = false },
    { at_s = 5.5, name = "boom.Z1", value = "down" },
    { at_s = 5.5, name = "status", value = "motnja" },
    { at_s = 11.5, name = "boom.Z1", value = "up" },
    { at_s = 18, name = "status", value = "ok" },
    { at_s = 21, name = "alive.B", value = false },
    { at_s = 21, name = "boom.Z1", value = "down" },
    { at_s = 21, name = "status", value = "motnja" },
    { at_s = 25, name = "boom.Z1", value = "up" },
]
"""


@pytest.mark.realtime
def test_each_interpreter_takes_a_train_over_from_the_other(tmp_path):
    (tmp_path / "takeovers.toml").write_text(TAKEOVERS)
    npr = [sys.executable, "-c", "from npr.tools.cli import main; main()"]
    done = subprocess.run(
        [*npr, "bench", tmp_path / "takeovers.toml", "--micropython", "B"],
        capture_output=True, text=True, timeout=200,
    )  # fmt: skip
    assert done.returncode == 0, done.stdout + done.stderr
    assert done.stdout.count("Train at model") == 2


@pytest.mark.parametrize("name", ["grosuplje", "bolehost", "kolobrzeg"])
def test_a_pi_channel_keeps_its_signals_on_pins_that_a_pico_has(name):
    site = read_site(name)
    rig = standard_rig(site)
    on_pi = channel_image(site, rig, rig.channels[0], KEY)
    on_pico = as_pico(on_pi)
    before, after = on_pi["wiring"], on_pico["wiring"]
    groups = ("inputs", "outputs", "edges", "ports")
    assert all(before[group].keys() == after[group].keys() for group in groups)
    places = [after["i2c"], *(place for group in groups for place in after[group].values())]
    pins = [
        each[key] for each in places for key in ("pin", "tx", "rx", "sda", "scl") if key in each
    ]
    assert len(pins) == len(set(pins))
    assert set(pins) <= {*range(23), 26, 27, 28}
    assert as_pico(on_pico) is on_pico


def test_a_channel_with_more_pins_than_a_pico_is_refused():
    image = pico_image("tabletop")
    image["wiring"]["ports"]["cross"] = {"device": "/dev/ttyAMA2", "baud": 115200}
    image["wiring"]["inputs"] |= {f"spare.{number}": {"pin": number} for number in range(15)}
    with pytest.raises(InputError, match="move some signals to an expander"):
        as_pico(image)
