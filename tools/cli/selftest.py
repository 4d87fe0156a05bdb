import sys
from collections.abc import Callable
from contextlib import closing, suppress
from functools import partial
from typing import Annotated

import typer

from npr.hal.linux.pi import gpio_chips, open_board
from npr.tools.cli import options
from npr.tools.cli.printing import say
from npr.tools.design.checked import load_site
from npr.tools.files.errors import InputError
from npr.tools.files.rig.images import channel_image, station_image
from npr.tools.files.rig.load import choose_channel, read_built_rig
from npr.tools.files.rig.model import ChannelUnit
from npr.tools.files.rig.warnings import ADD_STATION_WATCHDOG, NO_STATION_WATCHDOG
from npr.tools.install.selftest.station import StationTest
from npr.tools.install.selftest.walk import SelfTest
from npr.tools.service.process import on_stop_signal

_WARNING = (
    "This RAISES AND DROPS THE BOOMS with no pre-warning, and switches the lamps and bells.\n"
    "The crossing protects nothing meanwhile. Keep trains away, and people clear of the booms."
)
_STATION_WARNING = (
    "This CLEARS EACH SIGNAL in turn OVER AN OPEN ROAD, and frees departures. Keep trains away.\n"
    "The station cannot read its relay or its signals back, so it asks what you see."
)
_CONTACTS_WARNING = (
    "This GIVES THE INTERLOCKING EACH PERMISSION in turn OVER AN OPEN ROAD. Set no route.\n"
    "Keep trains away. The station cannot read its contacts back, so it asks what you see."
)
_FITTING_WARNINGS = {
    "cables": "It also tells the interlocking, FALSELY, that this channel is healthy and warning.\n"
    "Set no route: the interlocking must demand nothing.",
    "traffic_lights": "It also tells the road junction, FALSELY, that a train comes and that none"
    " does.\nTake the junction's controller out of service first.",
}


def command(
    site: options.Site,
    rig: options.Rig,
    channel: Annotated[str | None, typer.Option(help="A or B.")] = None,
    crossing: options.Crossing = None,
    station: Annotated[
        bool, typer.Option("--station", help="Test the station's relay and outputs instead.")
    ] = False,
    yes: Annotated[bool, typer.Option("--yes", help="Do not ask before driving outputs.")] = False,
    watch: Annotated[
        bool, typer.Option("--watch", help="Drive nothing, and name each input as it changes.")
    ] = False,
) -> None:
    """Walk through the outputs of a newly wired channel or station, and their feedback."""
    if station == (channel is not None):
        raise InputError("name one unit to test", "give --channel A, --channel B or --station")
    loaded = load_site(site)
    wired = read_built_rig(rig, loaded)
    make_test: Callable[..., SelfTest | StationTest]
    if channel is None:
        if "heartbeat" not in wired.station.pins and not watch:
            raise InputError(NO_STATION_WATCHDOG, ADD_STATION_WATCHDOG, file=rig)
        title, warning = "Station", _CONTACTS_WARNING if loaded.external else _STATION_WARNING
        image = station_image(loaded, wired, key=b"")  # it joins no link
        make_test = partial(StationTest, unit=wired.station, ask=_ask_what_is_seen)
    else:
        unit = choose_channel(wired, channel, crossing)
        _refuse_pico(unit, rig)
        image = channel_image(loaded, wired, unit, key=b"")
        title = f"Channel {unit.name}"
        fitted = [each["fitting"] for each in image["crossing"].get("fittings", ())]
        warning = "\n".join([_WARNING, *filter(None, map(_FITTING_WARNINGS.get, fitted))])
        make_test = partial(SelfTest, unit=unit)
    gpio_chips()
    if not watch:
        say(warning)
        if not yes:
            _ask()
    with closing(open_board(image["wiring"])) as board:
        on_stop_signal(partial(sys.exit, "Stopped, with every output off."))
        test = make_test(board, image, say=lambda line: say(f"  {line}"))
        if watch:
            say("Work each contact, lamp and sensor in turn. Ctrl-C ends this.")
            test.watch(lambda: True)
        findings = test.run()
    say("\n".join(["", *map(str, findings)]))
    faults = sum(finding.verdict == "fault" for finding in findings)
    say(f"\n{title}: {faults or 'no'} fault{'s' * (faults != 1)} found.")
    if faults:
        raise typer.Exit(1)


def _refuse_pico(unit: ChannelUnit, rig: str) -> None:
    if unit.board != "pi":
        raise InputError(
            f"channel {unit.name} is on a Pico, and the self-test drives only a Pi's pins",
            "test the shared wiring from a Pi's channel; then flash the Pico, close and release"
            " the crossing, and read its faults at the station",
            file=rig,
        )


def _ask() -> None:
    try:
        answer = input("Type yes to go on: ")
    except EOFError:
        answer = ""
    if answer.strip().casefold() != "yes":
        raise InputError("not confirmed, so nothing was driven", "type yes, or pass --yes")


def _ask_what_is_seen(question: str) -> bool | None:
    answers = {"y": True, "yes": True, "n": False, "no": False}
    with suppress(EOFError):
        while (answer := input(f"  {question} (yes or no) ").strip().casefold()) not in answers:
            pass
        return answers[answer]
    return None
