"""How the dossier writes positions, lengths and lists."""

from collections.abc import Iterable

from npr.tools.design.check.findings import amount


def km(position_km: float) -> str:
    """To the metre, or to the decimetre where the site gives that."""
    return f"{position_km:.4f}".removesuffix("0")


def metres(length_m: float) -> str:
    return amount(length_m, "m").replace(" ", "\N{NO-BREAK SPACE}")


def seconds(duration_s: float) -> str:
    return amount(duration_s, "s").replace(" ", "\N{NO-BREAK SPACE}")


def listed(names: Iterable[object], last_word: str = "and") -> str:
    *first, last = [str(name) for name in names] or ["none"]
    return f"{', '.join(first)} {last_word} {last}" if first else last
