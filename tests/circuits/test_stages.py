"""The output, input and lamp circuits of docs/how-to/wiring.md, joined as in a hut, in ngspice."""

import pytest
from support.spice import netlist, parts, simulate

PORTS = {
    "output": "pin pin_0 supply out pull",
    "input": "in pin pin_3v3 pin_0",
    "lamp": "feed battery top return lit chain_in chain_out",
}
LAMPS = range(8)
LAMP_OHM = {5: 115, 10: 58}  # by watts, when lit; a cold filament has a tenth of that
HIGH_V, LOW_V = 2.64, 0.66  # what an MCP23017 on 3.3 V asks for, which is more than a Pi does


def read(lean, watts, *, on, broken):
    """One output feeds all the lamps. What each input reads, on an empty and a charging battery."""
    lines = ["Vbattery battery 0 24", "V3v3 v3 0 3.3", f"Vpin pin 0 {3.0 * on}", "Vend chain8 0 0"]
    for name, ports in PORTS.items():
        lines += [f".subckt {name} {ports}", *netlist(parts(f"{name}.cir"), lean), ".ends"]
    lines += ["Xred pin 0 battery red pull output", "Xvote red feed 1N5401"]
    lines += ["Xchain 0 0 battery whole chain0 output"]
    sources = {"readback": "red", "filaments": "whole"}
    for n in LAMPS:
        lines += [f"Xlamp{n} feed battery top{n} return{n} lit{n} chain{n} chain{n + 1} lamp"]
        ohm = 1e9 if n == broken else LAMP_OHM[watts] / (1 if on else 10)
        lines += [f"Rlamp{n} top{n} return{n} {ohm}"]
        sources[f"lamp{n}"] = f"lit{n}"
    for name, source in sources.items():
        lines += [f"X{name}_{each} {source} {name}_{each} v3 0 input" for each in "ab"]
    rows = simulate(lines, "dc Vbattery 20 29 9", [f"{name}_a" for name in sources])
    assert len(rows) == 2
    for _, *volts in rows:
        assert not any(LOW_V < each < HIGH_V for each in volts), volts
        yield {name for name, each in zip(sources, volts, strict=True) if each >= HIGH_V}


@pytest.mark.slow
@pytest.mark.parametrize(("lean", "watts"), [(-1, 5), (1, 10)])
@pytest.mark.parametrize("broken", [None, 3])
@pytest.mark.parametrize("on", [False, True])
def test_one_broken_lamp_among_whole_ones_is_found_lit_or_dark(lean, watts, broken, on):
    high = {"filaments"} if broken is None else set()
    if on:
        high |= {"readback", *(f"lamp{n}" for n in LAMPS if n != broken)}
    assert list(read(lambda _: lean, watts, on=on, broken=broken)) == [high, high]
