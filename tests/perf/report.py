"""The machine's description, and the table as Markdown that also reads well in a terminal."""

import os
import platform
import re
from importlib.metadata import version
from pathlib import Path

_VERDICTS = {True: "met", False: "**MISSED**", None: ""}


def describe_machine():
    """Call it before the run, which raises the load itself."""
    cpus = Path("/proc/cpuinfo").read_text()
    model = re.search(r"^(?:model name|Model)\s*: (.+)", cpus, re.MULTILINE)
    return {
        "cpu": model[1] if model else platform.machine(),
        "cores": len(os.sched_getaffinity(0)),
        "virtual": "hypervisor" in cpus,
        "kernel": platform.release().split("-")[0],
        "python": platform.python_version(),
        "awlsim": version("awlsim"),
        "root": os.geteuid() == 0,
        "load": round(os.getloadavg()[0], 2),
    }


def markdown(machine, rows):
    cells = [("Figure", "Measured", "Target", "Result")]
    cells += [(*row[:3], _VERDICTS[row.met]) for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * width for width in widths])
    table = ["| " + " | ".join(map(str.ljust, line, widths)) + " |" for line in cells]
    return "\n".join([_caption(**machine), "", *table])


def _caption(cpu, cores, virtual, kernel, python, awlsim, root, load):
    return (
        f"{cpu}, {cores} {'virtual ' * virtual}cores, Linux {kernel}, Python {python},"
        f" awlsim {awlsim}.\nRun {'as' if root else 'without'} root, from a load average of {load}."
    )
