"""What an earlier run leaves in real channels, and a reset does not take out of them."""

from npr.firmware.layout import layout_of
from npr.tools.files.scenario.model import FaultEvent, PlateEvent
from npr.tools.files.site.cables import Cable, cables_of
from npr.tools.files.site.image import compile_site
from npr.tools.files.site.model import Site
from npr.tools.service.station.snapshot import Snapshot

PROOF_S = 2.0  # for a test plate to pass, or a section to show

# Each is kept until the lamp or bell has worked, the boom has come down or the output has dropped.
_PROVED_BY_CLOSING = {"lamp_out", "bell_out", "reds_out", "boom_not_down", "output_stuck"}


def longest_memory_s(site: Site) -> float:
    """For how long a channel may wait for a train that an earlier run let in and then removed."""
    times_ms = [0]
    for crossing in compile_site(site)["crossings"]:
        placed = layout_of(crossing)
        times_ms.append(placed["stopping_ms"] + placed["slowest_ms"])  # a lost count
        times_ms += [zone["slowest_ms"] for zone in placed["zones"].values()]
        times_ms += [signal["watch_ms"] for signal in placed["signals"].values()]
    return max(times_ms) / 1000


class Leftovers:
    def __init__(self, site: Site, snapshot: Snapshot | None) -> None:
        self._site = site
        crossings = snapshot["crossings"] if snapshot else []
        self.watching = any(crossing["watched"] for crossing in crossings)
        self._faults = [
            (fault["code"], fault["place"].split(", ")[-1])
            for crossing in crossings
            for fault in crossing["faults"]
            if fault["present"]
        ]

    @property
    def all_told(self) -> bool:
        return not any(code in ("silent", "no_channel", "station_link") for code, _ in self._faults)

    @property
    def need_closing(self) -> bool:
        return any(code in _PROVED_BY_CLOSING for code, _ in self._faults)

    def cables(self) -> list[Cable]:
        """Those held to have failed, as all are once the player has let go of their wires."""
        failed = {place for code, place in self._faults if code == "demand_cable"}
        return [cable for cable in cables_of(self._site) if cable.direction in failed]

    def proofs(self) -> list[PlateEvent | FaultEvent]:
        """A test plate over each blind point, and a shunt on each section that missed a train."""
        plates = [
            PlateEvent(do="test_plate", point=point.name)
            for point in self._site.points
            if ("blind_point", point.name) in self._faults
        ]
        shunts = [
            FaultEvent(do="fault", fault="section_stuck_occupied", target=each.name, for_s=PROOF_S)
            for each in self._site.reported_sections
            if ("missed_section", each.name) in self._faults
        ]
        return [*plates, *shunts]
