"""Keeps `npr status` from finding the channels of other tests, or of this machine."""

import os
from pathlib import Path
from types import SimpleNamespace

from npr.tools.service.channel.window import address_of
from npr.tools.service.status import finding


def see_only(mocker, state, *, deployed=None, default=None):
    """The kernel's own table, less the sockets of any folder but `state`."""
    table = Path("/proc/net/unix")

    def is_own(row):
        return row.endswith(address_of(state, os.fsdecode(row.rpartition(b"/")[2]))[1:])

    def read_bytes():
        return b"\n".join(filter(is_own, table.read_bytes().splitlines()))

    mocker.patch.object(finding, "SOCKET_TABLE", SimpleNamespace(read_bytes=read_bytes))
    mocker.patch.object(finding, "DEPLOYED_COMMAND", (deployed or state / "none") / "bin/npr")
    mocker.patch.object(finding, "default_state_folder", return_value=default or state / "none")
