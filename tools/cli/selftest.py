import sys
from contextlib import closing
from functools import partial
from typing import Annotated

import typer

from npr.hal.linux.pi import gpio_chips, open_board
from npr.tools.cli import options
from npr.tools.cli.printing import say
from npr.tools.errors import InputError
from npr.tools.rig.images import channel_image
from npr.tools.rig.load import choose_channel, read_rig
from npr.tools.selftest.walk import SelfTest
from npr.tools.service import on_stop_signal
from npr.tools.site.checked import load_site

_WARNING = (
    "This RAISES AND DROPS THE BOOMS with no pre-warning, and switches the lamps and bells.\n"
    "The crossing protects nothing meanwhile. Keep trains away, and people clear of the booms."
)


def command(
    site: options.Site,
    rig: options.Rig,
    channel: Annotated[str, typer.Option(help="A or B.")],
    crossing: options.Crossing = None,
    yes: Annotated[bool, typer.Option("--yes", help="Do not ask before moving booms.")] = False,
    watch: Annotated[
        bool, typer.Option("--watch", help="Drive nothing, and name each input as it changes.")
    ] = False,
) -> None:
    """Walk through a newly wired channel's outputs and their feedback."""
    loaded = load_site(site)
    wired = read_rig(rig, loaded)
    unit = choose_channel(wired, channel, crossing)
    if unit.board != "pi":
        raise InputError(
            f"channel {unit.name} is on a Pico, and the self-test drives only a Pi's pins",
            "test the shared wiring from a Pi's channel; then flash the Pico, close and release"
            " the crossing, and read its faults at the station",
            file=rig,
        )
    gpio_chips()
    if not watch:
        say(_WARNING)
        if not yes:
            _ask()
    image = channel_image(loaded, wired, unit, key=b"")  # it joins no link
    with closing(open_board(image["wiring"])) as board:
        on_stop_signal(partial(sys.exit, "Stopped, with every output off."))
        test = SelfTest(board, image, unit, lambda line: say(f"  {line}"))
        if watch:
            say("Work each contact, lamp and sensor in turn. Ctrl-C ends this.")
            test.watch(lambda: True)
        findings = test.run()
    say("\n".join(["", *map(str, findings)]))
    faults = sum(finding.verdict == "fault" for finding in findings)
    say(f"\nChannel {unit.name}: {faults or 'no'} fault{'s' * (faults != 1)} found.")
    if faults:
        raise typer.Exit(1)


def _ask() -> None:
    try:
        answer = input("Type yes to go on: ")
    except EOFError:
        answer = ""
    if answer.strip().casefold() != "yes":
        raise InputError("not confirmed, so nothing was driven", "type yes, or pass --yes")
