"""Answers requests, one line of JSON each, until its standard input ends."""

import fcntl
import json
import os
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from npr.tools.install.deploy.agent import install, switch
from npr.tools.install.deploy.agent.host import Failure, Host

REPLY_MARK = "npr-agent: "  # a login script may print on the same stream


def lock(host: Host) -> None:
    """Held until this process ends."""
    host.root.mkdir(parents=True, exist_ok=True)
    try:
        fcntl.flock(os.open(host.root, os.O_RDONLY), fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise Failure("another deploy is at work here", "wait until it has ended") from None


ACTIONS: dict[str, Callable[..., Any]] = {
    action.__name__: action
    for action in (
        lock, install.describe, install.add_group, install.add_user, install.install,
        install.hand_over, install.prune, switch.survey, switch.place, switch.retire, switch.switch,
        install.link_command,
    )
}  # fmt: skip


def serve() -> None:
    # An interruption arrives as the end of the input, at a point where it can be undone.
    for number in (signal.SIGHUP, signal.SIGINT):
        signal.signal(number, lambda *_: None)
    os.umask(0o022)
    for line in sys.stdin.buffer:
        if not line.endswith(b"\n"):
            return
        reply = REPLY_MARK + json.dumps(_answer(json.loads(line)))
        with suppress(BrokenPipeError):
            os.write(1, f"\n{reply}\n".encode())


def _answer(request: dict[str, Any]) -> dict[str, Any]:
    try:
        action = ACTIONS[request["action"]]
        return {"result": action(Host(**request["host"]), **request["arguments"])}
    except Failure as failure:
        return {"failure": failure.args}
    except OSError as error:
        cause = f"{error.filename or request['action']}: {error.strerror}"
        return {"failure": (cause, "check the path, its permissions and the free space")}
