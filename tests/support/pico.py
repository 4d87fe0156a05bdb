"""Images for a Pico, and test programs that run under MicroPython."""

import subprocess
from pathlib import Path

from npr.tools.files.rig.images import channel_image
from npr.tools.files.rig.standard import standard_rig
from npr.tools.files.site.load import read_site
from npr.tools.install.micro.compiler import compile_source
from npr.tools.lab.bench.micropython import as_pico

KEY = bytes(range(32))


def pico_image(site_name, channel=0):
    site = read_site(site_name)
    rig = standard_rig(site)
    return as_pico(channel_image(site, rig, rig.channels[channel], KEY))


def add_program(name, folder):
    """Compile support/onboard/NAME.py into the folder, since compiling takes a lot of heap."""
    source = Path(__file__).parent / "onboard" / f"{name}.py"
    (folder / f"{name}.mpy").write_bytes(compile_source(source.read_bytes(), name))


def output_of(command):
    done = subprocess.run(command, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr
    return done.stdout
