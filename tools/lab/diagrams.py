"""Draws the channel's state machines from their tables. `python -m` this to renew the docs."""

from npr.firmware.channel import machines


def state_diagram(table: "tuple[machines.Row, ...]") -> str:
    """As a Mermaid block. Each arrow carries its guard."""
    arrows = [
        f"    {source} --> {destination}: {guard.replace('_', ' ')}"
        for source, guard, destination, _ in table
    ]
    return "\n".join(
        ["```mermaid", "stateDiagram-v2", f"    [*] --> {table[0][0]}", *arrows, "```"]
    )


if __name__ == "__main__":
    print(state_diagram(machines.WARNING), state_diagram(machines.DUTY), sep="\n\n")
