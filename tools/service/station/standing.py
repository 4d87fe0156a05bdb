"""The closings and modes that a station held before it restarted, from its records."""

from collections.abc import Collection, Container
from contextlib import suppress
from pathlib import Path

from npr.tools.files.errors import InputError
from npr.tools.service.recorder import read_records


def last_standing(
    state: Path, crossings: Collection[str], boot_ids: Container[int] | None = None
) -> dict[str, str]:
    """By crossing, from the latest boots that are in `boot_ids`, or else from any.

    Records that are missing or cannot be read give none: the station must start all the same.
    """
    kept: dict[str, str] = {}
    with suppress(InputError, OSError):
        for record in read_records(
            state, unit="station", kinds=["state"], text="standing", newest_first=True
        ):
            if boot_ids is not None and record.boot_id not in boot_ids:
                break
            ours = record.name == "standing" and record.crossing in crossings
            if ours and record.crossing and isinstance(record.value, str):
                kept.setdefault(record.crossing, record.value)
            if len(kept) == len(crossings):
                break
    return kept
