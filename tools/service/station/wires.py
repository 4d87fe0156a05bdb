"""Between the station's logic and its board: a contact that is not wired, and a bus that is lost.

An expander that does not answer keeps its last levels. So that a stale "clear" or "stop" is never
believed, its inputs then read as broken wires, and the watchdog relay is let down.
"""

from npr.firmware.signals import Image

_BUS_PATIENCE_MS = 500  # a busy Pi can be late with a poll


class Wires:
    def __init__(self, wiring: Image) -> None:
        self.bus_lost = False
        self._outputs = set(wiring["outputs"])
        self._on_bus = {name: 0 for name, at in wiring["inputs"].items() if "expander" in at}
        self._silent_since_ms: int | None = None

    def believe(self, now_ms: int, inputs: dict[str, int]) -> dict[str, int]:
        """From the inputs that changed on the board to those that change for the logic."""
        self._on_bus |= {name: inputs[name] for name in inputs.keys() & self._on_bus.keys()}
        if inputs.get("bus_ok"):
            self._silent_since_ms = None
        elif "bus_ok" in inputs and self._silent_since_ms is None:
            self._silent_since_ms = now_ms
        was_lost, since_ms = self.bus_lost, self._silent_since_ms
        self.bus_lost = since_ms is not None and now_ms - since_ms >= _BUS_PATIENCE_MS
        if self.bus_lost:
            return inputs | dict.fromkeys(self._on_bus, 0)
        return inputs | self._on_bus if was_lost else inputs

    def pass_on(self, outputs: dict[str, bool]) -> dict[str, bool]:
        wired = self._outputs - {"heartbeat"} if self.bus_lost else self._outputs
        return {name: level for name, level in outputs.items() if name in wired}
