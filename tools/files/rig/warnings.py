"""What a rig may lack and still load, since a stored file must, but should have."""

import sys

from npr.tools.files.rig.model import Rig

NO_STATION_WATCHDOG = (
    "the station has no watchdog relay, so if it dies or hangs, a signal stays at proceed and"
    " departures stay free, whatever the crossing does"
)
ADD_STATION_WATCHDOG = (
    "pass its outputs through one, and add its pin to [station.pins] as heartbeat = a free GPIO"
)


def rig_warnings(rig: Rig) -> list[str]:
    station = rig.station
    if "heartbeat" in station.pins or not any(map(station.drives, station.pins)):
        return []
    return [f"WARNING: {NO_STATION_WATCHDOG}. Fix: {ADD_STATION_WATCHDOG}."]


def warn_about(rig: Rig) -> None:
    for warning in rig_warnings(rig):
        print(f"npr: {warning}", file=sys.stderr)
