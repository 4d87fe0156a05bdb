"""Drawing one row of a chart. However long the run, a row has only so many shapes a pixel."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby, pairwise
from typing import Any

from npr.tools.lab.trace.canvas import LEFT, RIGHT, Canvas, Point, Shelf, box, shorten, text_width
from npr.tools.lab.trace.chart_rows import Row
from npr.tools.lab.trace.series import Series, word

PITCH = 24
HEIGHT = 15
BOOM_HEIGHT = 28
EVENT_LINES = 3
FINEST = 1.5  # pixels; a narrower gap is closed, and a narrower state is widened
USUAL_TRAVEL_S = {"lowering": 10.0, "raising": 7.0}

SWITCH_COLOURS = {
    "red": "red", "warning": "amber", "bell": "amber", "boom_lights": "amber", "fault": "red",
    "secured": "green", "road_occupied": "blue", "block_departure": "red", "route": "green",
    "preempt": "amber", "another_train": "amber",
}  # fmt: skip
STATE_STYLES = {
    "ok": "faint grey", "clear": "faint grey", "stop": "faint grey", "": "faint grey",
    "proceed": "wash green", "motnja": "wash amber", "napaka": "wash red", "disturbed": "wash red",
    "dark": "faint grey", "protected": "wash green", "unprotected": "wash red",
}  # fmt: skip


def draw_row(canvas: Canvas, row: Row) -> None:
    top = canvas.y + (PITCH - HEIGHT) / 2
    if row.series.is_events:
        height, label_y = _events(canvas, row.series, top), top + HEIGHT / 2
    else:
        if row.family == "injected":
            height = _fault(canvas, row.series, top)
        elif row.series.is_switch:
            height = _switch(canvas, row.series, top, SWITCH_COLOURS.get(row.family, "grey"))
        else:
            height = (_boom if row.family == "boom" else _states)(canvas, row.series, top)
        label_y = top + height / 2
    canvas.label(label_y, row.label)
    canvas.y += height + PITCH - HEIGHT


def _spans(series: Series, end_s: float) -> Iterator[tuple[float, float, Any, Any]]:
    """Each state's start, end and value, and the value that follows it."""
    for (start, value), (end, following) in pairwise([*series.steps, (end_s, None)]):
        yield start, end, value, following


def _join(pieces: list[list[float]], left: float, right: float) -> None:
    if pieces and left - pieces[-1][1] < FINEST:
        pieces[-1][1] = right
    else:
        pieces.append([left, right])


def _switch(canvas: Canvas, series: Series, top: float, colour: str) -> float:
    bottom = top + HEIGHT
    pulses: list[list[float]] = []
    for start, end, on, _ in _spans(series, canvas.duration_s):
        if on:
            _join(pulses, canvas.x(start), canvas.x(end))
    boxes = [box(left, right, top, bottom) for left, right in pulses]
    outline = [(LEFT, bottom), *(corner for shape in boxes for corner in shape), (RIGHT, bottom)]
    # The ends of the chart are no edges of the signal.
    first = 2 if pulses and pulses[0][0] == LEFT else 0
    last = -2 if series.steps[-1][1] else None
    canvas.path(f"wash {colour}", *boxes)
    canvas.path(f"thin {colour}", outline[first:last])
    return HEIGHT


def _fault(canvas: Canvas, series: Series, top: float) -> float:
    """Its name is too long for a row's label, so it stands where the fault begins."""
    _switch(canvas, series, top, "red")
    text = shorten(series.name.partition(".")[2], 60)
    x = canvas.x(next((t for t, on in series.steps if on), 0))
    fits = x + 5 + text_width(text) < RIGHT
    canvas.text(x + 5 if fits else x - 5, top + HEIGHT / 2, text, "ink" if fits else "ink end")
    return HEIGHT


def _states(canvas: Canvas, series: Series, top: float) -> float:
    pieces: dict[str, list[list[float]]] = defaultdict(list)
    edges: dict[int, float] = {}
    for start, end, value, _ in _spans(series, canvas.duration_s):
        left, right, name = canvas.x(start), canvas.x(end), word(value)
        style = STATE_STYLES.get(name, "wash blue")
        _join(pieces[style], left, max(right, left + FINEST))
        edges[round(left / FINEST)] = left
        if (room := int((right - left - 4) / text_width(" "))) >= min(len(name), 6):
            ink = "grey" if style.startswith("faint") else "ink"
            canvas.text((left + right) / 2, top + HEIGHT / 2, shorten(name, room), f"{ink} middle")
    for style, spans in pieces.items():
        canvas.path(style, *(box(left, right, top, top + HEIGHT) for left, right in spans))
    canvas.path("thin grey", *([(x, top), (x, top + HEIGHT)] for x in edges.values() if x > LEFT))
    for colour in ("amber", "red"):  # a bar underneath, so that even a moment's fault stands out
        bars = (
            box(a, max(b, a + 3), top + HEIGHT, top + HEIGHT + 3)
            for a, b in pieces[f"wash {colour}"]
        )
        canvas.path(f"solid {colour}", *bars)
    return HEIGHT


def boom_positions(series: Series, end_s: float) -> list[tuple[float, float]]:
    """Seconds and position, from 0 (up) to 1 (down).

    A trace says only when a boom reaches an end. Between them, it is taken to move steadily.
    """
    travel_s = dict(USUAL_TRAVEL_S)
    for (_, _, before, _), (start, end, value, after) in pairwise(_spans(series, end_s)):
        if (before, value, after) in (("up", "lowering", "down"), ("down", "raising", "up")):
            travel_s[value] = max(end - start, 0.001)
    ends = {"up": 0.0, "down": 1.0}
    position, points = 0.5, []
    for start, end, value, after in _spans(series, end_s):
        position = ends.get(value, position)
        points.append((start, position))
        if value in travel_s:
            moved = (end - start) / travel_s[value] * (1 if value == "lowering" else -1)
            position = ends.get(after, min(max(position + moved, 0.05), 0.95))
        points.append((end, position))
    return points


def _boom(canvas: Canvas, series: Series, top: float) -> float:
    positions = boom_positions(series, canvas.duration_s)
    points = [(canvas.x(t), top + BOOM_HEIGHT * position) for t, position in positions]
    line: list[Point] = []
    for _, in_column in groupby(points, key=lambda point: point[0] // (2 * FINEST)):
        column = list(in_column)
        heights = [y for _, y in column]
        keep = {0, heights.index(min(heights)), heights.index(max(heights)), len(column) - 1}
        line += [column[index] for index in sorted(keep)]
    canvas.path("wash grey", [(line[0][0], top), *line, (RIGHT, top)])
    canvas.path("line ink", line)
    for start, end, value, _ in _spans(series, canvas.duration_s):
        left, right = canvas.x(start), canvas.x(end)
        if value in ("up", "down", "halted") and right - left > text_width(value) + 8:
            style = "red middle halo" if value == "halted" else "grey middle"
            canvas.text((left + right) / 2, top + BOOM_HEIGHT / 2, value, style)
    return BOOM_HEIGHT


def _events(canvas: Canvas, series: Series, top: float) -> float:
    shelves = [Shelf() for _ in range(EVENT_LINES)]
    ticks: dict[str, dict[int, list[Point]]] = {"ink": {}, "red": {}}
    lines_used = 1
    for t, value in series.steps:
        x, text = canvas.x(t), shorten(word(value), 40)
        colour = "red" if text.endswith("refused") else "ink"
        left = x + 5 if x + 5 + text_width(text) < RIGHT else x - 5 - text_width(text)
        line = next(
            (n for n, s in enumerate(shelves) if s.claim(left, left + text_width(text))), -1
        )
        if line >= 0:
            anchor, side = (left, "") if left > x else (x - 5, " end")
            canvas.text(anchor, top + HEIGHT * (line + 0.5), text, colour + side)
            lines_used = max(lines_used, line + 1)
        tick_top = top + HEIGHT * max(line, 0)
        # With no room for its words, an event is a short tick above those of the others.
        tick = [(x, tick_top), (x, tick_top + HEIGHT)] if line >= 0 else [(x, top - 3), (x, top)]
        ticks[colour][round(x) * (EVENT_LINES + 1) + line] = tick
    for colour, strokes in ticks.items():
        canvas.path(f"line {colour}", *strokes.values())
    return HEIGHT * lines_used
