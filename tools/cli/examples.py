"""The end of each command's help: its examples, and the shipped names that it takes."""

import textwrap

from npr.tools.files import shipped

_WIDTH = 76
_GROSUPLJE = "--site grosuplje --rig grosuplje"
_PICO = "--site grosuplje --rig grosuplje-pi-pico"

EXAMPLES = {
    "sim": ["grosuplje-entry", "grosuplje-takeover --chart run.svg --trace run.jsonl"],
    "bench": [
        "tabletop-entry --state state",
        "--site bolehost --open",
        "--site desk --rig desk",
        "tabletop-entry --board B=/dev/ttyACM0",
    ],
    "run": [f"{_GROSUPLJE} --channel A --key npr.key"],
    "station": [
        f"{_GROSUPLJE} --key npr.key",
        '--operators operators.toml --add-operator "day shift"',
    ],
    "check": ["bolehost", "grosuplje --rig grosuplje-pi-pico"],
    "design": ["bolehost", "bolehost --crossing P5083 --json"],
    "verify": ["tabletop --sample 1 --random 5", "grosuplje --random 2000"],
    "prove": ["tabletop --events 2", "grosuplje --out violations"],
    "report": ["tabletop --output dossier.html"],
    "log": ["state --kind command,fault", "state --format csv --output records.csv"],
    "status": ["", "--follow", "--state state --channel A --json"],
    "init": ["", "my-crossing --from tabletop", "my-rig --from site.toml"],
    "wiring": ["--site tabletop", _PICO],
    "selftest": [f"{_GROSUPLJE} --channel A", f"{_GROSUPLJE} --station"],
    "deploy": [
        f"{_GROSUPLJE} --to staged --dry-run",
        "--site grosuplje --rig grosuplje-one-pi --host pi@crossing.local",
    ],
    "flash": [
        "--bench --port /dev/ttyACM0",
        f"{_PICO} --head VM1 --to image",
        f"{_PICO} --channel B --port /dev/ttyACM0",
    ],
}

_KEY = "npr init makes the key file, npr.key."
_PI = "a wired Raspberry Pi, and npr's pi extra: pip install '.[pi]'"
_NEEDS = {
    "run": f"It needs {_PI}\n{_KEY}",
    "station": f"It needs {_PI}\n{_KEY}",
    "selftest": f"It needs {_PI}",
    "log": "The folder is the --state of a bench, a station or a channel.",
    "status": "To try it without hardware, start npr bench in another terminal.",
    "deploy": _KEY,
    "flash": f"A channel needs a key. {_KEY}",
}

_TAKES: dict[shipped.Kind, set[str]] = {
    "scenario": {"sim", "bench"},
    "site": EXAMPLES.keys() - {"sim", "log", "status"},
    "rig": EXAMPLES.keys() - {"design", "verify", "prove", "report", "log", "status", "init"},
}


def epilog(command: str) -> str:
    blocks = [["Examples:", *(f"  npr {command} {each}".rstrip() for each in EXAMPLES[command])]]
    if command in _NEEDS:
        blocks.append([_NEEDS[command]])
    for kind, commands in _TAKES.items():
        if command in commands:
            names = textwrap.wrap(", ".join(shipped.names(kind)), _WIDTH, break_on_hyphens=False)
            blocks.append([f"Shipped {kind}s:", *(f"  {line}" for line in names)])
    # After a \b, a paragraph keeps its lines, so that no example or name is broken.
    return "\n\n".join("\n".join(["\b", *block]) for block in blocks)
