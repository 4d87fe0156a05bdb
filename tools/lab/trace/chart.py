"""A trace as a timing diagram in SVG: the trains' runs above, the signals and margins below."""

from collections.abc import Iterable, Sequence
from itertools import count

from npr.tools.lab.trace import Change
from npr.tools.lab.trace.canvas import MARGIN, RIGHT, Canvas, box, shorten
from npr.tools.lab.trace.chart_margins import Margin, draw_margins
from npr.tools.lab.trace.chart_rows import make_rows
from npr.tools.lab.trace.chart_runs import Graph, draw_runs
from npr.tools.lab.trace.chart_waves import draw_row
from npr.tools.lab.trace.series import split_series

MAX_TICKS = 14
# A unit, its seconds, and the longest run that is measured in it.
TIME_UNITS = (("s", 1, 900), ("min", 60, 4 * 3600), ("h", 3600, float("inf")))


def draw_chart(
    canvas: Canvas,
    changes: Iterable[Change],
    *,
    title: str,
    graphs: Sequence[Graph] = (),
    margins: Sequence[Margin] = (),
) -> None:
    """A margin's label is bare, such as "warning": its seconds are added."""
    canvas.text(MARGIN, 28, shorten(title, 100), "title ink")
    canvas.y = 52
    ticks = _ticks(canvas)
    _axis(canvas, ticks)
    runs_top = None
    for runs, marks, heading in graphs:
        if any(runs):
            top = _heading(canvas, f"{heading}, by km", "front bold, tail thin")
            draw_runs(canvas, runs, marks)
            _grid(canvas, ticks, top)
            runs_top = runs_top or top

    all_series = split_series(changes, canvas.duration_s)
    owners = [series.crossing for series in all_series] + [margin[0] for margin in margins]
    for crossing in sorted(dict.fromkeys(owners), key=lambda name: name is not None):
        top = _heading(canvas, "Station" if crossing is None else f"Crossing {crossing}")
        for row in make_rows([series for series in all_series if series.crossing == crossing]):
            draw_row(canvas, row)
        _grid(canvas, ticks, top)
        # Guide lines reach up to the trains, unless they would pass through another crossing.
        guides_top = runs_top if runs_top and len(set(owners) - {None}) == 1 else top
        draw_margins(canvas, [margin for margin in margins if margin[0] == crossing], guides_top)
    canvas.y += 6
    _axis(canvas, ticks)
    canvas.y += 8


def _ticks(canvas: Canvas) -> dict[float, str]:
    """Round times, by their place on the axis."""
    unit, unit_s = next((u, s) for u, s, longest_s in TIME_UNITS if canvas.duration_s <= longest_s)
    length = canvas.duration_s / unit_s
    steps = (digit * 10.0**power for power in count(-3) for digit in (1, 2, 5))
    step = next(step for step in steps if length / step <= MAX_TICKS)
    times = [index * step for index in range(int(length / step + 1e-9) + 1)]
    return {canvas.x(time * unit_s): f"{time:g} {unit}" for time in times}


def _axis(canvas: Canvas, ticks: dict[float, str]) -> None:
    for x, text in ticks.items():
        canvas.text(x, canvas.y + 7, text, "grey middle")
    canvas.y += 14


def _grid(canvas: Canvas, ticks: dict[float, str], top: float) -> None:
    canvas.behind("grid grey", *([(x, top), (x, canvas.y)] for x in ticks))


def _heading(canvas: Canvas, text: str, note: str = "") -> float:
    top = canvas.y + 6
    canvas.path("faint grey", box(MARGIN - 8, RIGHT + 18, top, top + 20))
    canvas.text(MARGIN, top + 10, shorten(text, 60), "heading ink")
    if note:
        canvas.text(RIGHT, top + 10, note, "grey end")
    canvas.y = top + 24
    return canvas.y
