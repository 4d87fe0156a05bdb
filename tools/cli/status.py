"""`npr status`: a channel's states, faults and latest records, at the crossing."""

import json
import os
import select
import sys
from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from npr.tools.cli.printing import say
from npr.tools.files.errors import InputError
from npr.tools.files.fields import match
from npr.tools.service.status import text
from npr.tools.service.status.picture import Picture
from npr.tools.service.status.watch import Watch, all_well

_FOLLOW_EVERY_MS = 200


def command(
    state: Annotated[
        Path | None, Option(metavar="DIR", help="Only the channels of this state folder.")
    ] = None,
    crossing: Annotated[str | None, Option(help="Only this crossing's channels.")] = None,
    channel: Annotated[str | None, Option(help="Only A, or only B.")] = None,
    records: Annotated[
        int, Option(min=0, max=10_000, help="How many of each channel's latest records.")
    ] = 8,
    follow: Annotated[
        bool, Option("--follow", "-f", help="Go on to print each change, until Ctrl-C.")
    ] = False,
    as_json: Annotated[bool, Option("--json", help="One JSON object on a line.")] = False,
) -> None:
    """Show the states, faults and latest records of this machine's channels."""
    with closing(Watch(state, records)) as watch:
        _choose(watch, state, crossing, channel)
        look = watch.look()
        if follow:
            _follow(watch, look, as_json=as_json)
            look = watch.look()  # the last one may have waited long at a full pipe
        else:
            say(json.dumps(look) if as_json else "\n".join(text.whole(look)))
    raise typer.Exit(0 if all_well(look) else 1)


def _choose(watch: Watch, state: Path | None, crossing: str | None, channel: str | None) -> None:
    if not watch.places:
        if state:
            fix = "name the folder that was given to the --state of npr bench or npr run"
            raise InputError("no channel has run here", fix, file=state)
        fix = "start one with npr bench, npr run or npr deploy, or name its folder with --state"
        raise InputError("no channel runs or is deployed on this machine", fix)
    if crossing is not None:
        names = sorted({place.crossing for place in watch.places})
        crossing = match(crossing, names, what="crossing", key="--crossing")
        watch.choose(crossing, None)
    if channel is not None:
        names = sorted({place.channel for place in watch.places})
        watch.choose(crossing, match(channel, names, what="channel", key="--channel"))


def _follow(watch: Watch, look: Picture, *, as_json: bool) -> None:
    """Until the output's reader has gone."""
    # A copy, since `say` puts /dev/null in the place of a broken pipe.
    with open(os.dup(sys.stdout.fileno()), "wb") as output:
        hung_up = select.poll()
        hung_up.register(output, 0)
        say(json.dumps(look) if as_json else "\n".join([*text.whole(look), ""]))
        while not hung_up.poll(_FOLLOW_EVERY_MS):
            before, look = look, watch.look()
            if as_json:
                if _has_news(before, look):
                    say(json.dumps(look))
            elif lines := list(text.changes(before, look)):
                say("\n".join(lines))


def _has_news(before: Picture, look: Picture) -> bool:
    def states(each: Picture) -> list[Picture]:
        return [channel | {"uptime_s": None, "records": None} for channel in each["channels"]]

    return states(before) != states(look) or any(each["records"] for each in look["channels"])
