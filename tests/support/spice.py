"""Runs a netlist of docs/circuits in ngspice, with each part somewhere within its tolerance."""

import re
import subprocess
from pathlib import Path

from support.tools import need

DOCS = Path(__file__).parents[2] / "docs"

_PREFIXES = {"n": 1e-9, "u": 1e-6, "k": 1e3}
_TOLERANCES = {"R": 0.01, "C": 0.05}
# docs/how-to/wiring.md says which of these ranges are a data sheet's, and which are assumed.
_RANGES = {
    "PC817C": {"ctr": (1, 4)},
    "1N5401": {"shift": (-0.08, 0.08)},
    "LM339": {
        "offset": (-9e-3, 9e-3),
        "bias": (0, 400e-9),
        "saturation": (30, 175),
        "sink": (6e-3, 20e-3),
    },
    "G7SA": {
        "ohm": (245, 331),
        "henry": (0.1, 1.5),
        "operate": (0.55, 0.75),
        "release": (0.1, 0.5),
        "travel": (3e-3, 20e-3),
    },
}


def parts(name):
    """By reference: its nodes, and last its value or type."""
    lines = (DOCS / "circuits" / name).read_text().splitlines()
    return {line.split()[0]: line.split()[1:] for line in lines if line[:1].isalpha()}


def within(lean, limits):
    """`lean` runs from -1 to 1."""
    low, high = limits
    return low + (high - low) * (lean + 1) / 2


def netlist(circuit, lean):
    """`lean` places each figure, which is named as "R7" or "XK1.ohm", in its range."""
    for name, (*nodes, value) in circuit.items():
        if name[0] in _TOLERANCES:
            digits, prefix = re.fullmatch(r"([\d.]+)(\D?)", value).groups()
            nominal = float(digits) * _PREFIXES.get(prefix, 1)
            rest = [str(nominal * (1 + _TOLERANCES[name[0]] * lean(name)))]
        else:
            ranges = _RANGES.get(value, {}).items()
            rest = [value, *(f"{key}={within(lean(f'{name}.{key}'), r)}" for key, r in ranges)]
        yield " ".join([name, *nodes, *rest])


def simulate(lines, analysis, nodes):
    """Rows of the time, or of the swept value, and then each node's voltage."""
    ngspice = need("ngspice", apt="ngspice")
    models = Path(__file__).with_name("parts.cir").read_text()
    control = ["set nobreak", "set width=400", analysis, "print " + " ".join(nodes), "quit"]
    deck = "\n".join(
        [models, *lines, ".options method=gear", ".control", *control, ".endc", ".end"]
    )
    done = subprocess.run(
        [ngspice, "-b", "-n"], input=deck, text=True, capture_output=True, timeout=120, check=True
    )
    # It exits with 0 even when it gives up half way.
    assert not re.search("error|abort|too small", done.stderr, re.IGNORECASE), done.stderr
    rows = re.findall(r"^\d+\t(.*)", done.stdout, re.MULTILINE)
    assert rows, done.stdout
    return [[float(each) for each in row.split()] for row in rows]
