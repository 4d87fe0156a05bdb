"""A timing chart for each move, and for the first and last test of two trains."""

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

from npr.tools.lab.dossier.sheets.sheet import Sheet
from npr.tools.lab.trace.canvas import Canvas

_NOT_OF_THE_MOVE = ("alive.", "axles.", "interlocking.route", "contact.stop.", "contact.unset.")
_SHORT = 830  # two of this height can share a page, and still be read


class Chart(NamedTuple):
    sheet: Sheet
    svg: str
    is_short: bool


def draw(sheets: list[Sheet]) -> list[Chart]:
    moves = [sheet for sheet in sheets if sheet.subject.topic == "move"]
    pairs = [sheet for sheet in sheets if sheet.subject.topic == "second_train"]
    return [_chart(sheet) for sheet in moves + pairs[:1] + pairs[1:][-1:]]


def _chart(sheet: Sheet) -> Chart:
    """What stays as it is gets no row, but for the status."""
    outcome = sheet.outcome
    counts = Counter((change.crossing, change.name) for change in outcome.changes)
    changes = [
        change
        for change in outcome.changes
        if counts[change.crossing, change.name] > 1 or change.name in ("status", "command")
        if not (change.name.startswith(_NOT_OF_THE_MOVE) or change.name.endswith(".healthy"))
    ]
    canvas = Canvas(outcome.duration_s, clip_id=f"track-{sheet.number}")
    title = f"Test {sheet.number}. {sheet.subject.title}"
    # Of the signals at one km, the chart names the first.
    own = sheet.subject.move and sheet.subject.move.signal
    signals = sorted(outcome.site.signals, key=lambda signal: signal != own)
    site = outcome.site.model_copy(update={"signals": tuple(signals)})
    replace(outcome, site=site, changes=changes).draw_chart(canvas, title)
    return Chart(sheet, canvas.inline(title), canvas.y <= _SHORT)
