"""Measured times on a chart, as the dimension arrows of a drawing."""

from collections.abc import Sequence

from npr.tools.lab.trace.canvas import LEFT, RIGHT, Canvas, Shelf, shorten, text_width

Margin = tuple[str | None, str, float, float]  # crossing, label, from and to in seconds

PITCH = 29
HEAD = 7
MAX_ARROWS = 100  # in a row; the shortest times are the ones that matter
MAX_LABELLED = 6  # with more arrows in a row, only the shortest has its words
MAX_WITH_GUIDES = 10


def draw_margins(canvas: Canvas, margins: Sequence[Margin], guides_top: float) -> None:
    """A row for each label, with guide lines up through the rows that it measures."""
    guides: dict[float, float] = {}
    for index, label in enumerate(dict.fromkeys(margin[1] for margin in margins)):
        spans = sorted(
            (end - start, start, end) for _, name, start, end in margins if name == label
        )
        y, shelf = canvas.y + PITCH - 7, Shelf()
        if index == 0:
            canvas.label(y - 4, "measured")
        for rank, (seconds, start, end) in enumerate(spans[:MAX_ARROWS]):
            left, right = sorted((canvas.x(start), canvas.x(end)))
            colour = "red" if seconds < 0 else "ink"
            _arrow(canvas, left, right, y, colour)
            guides |= {left: y, right: y}
            if rank and len(spans) > MAX_LABELLED:
                continue
            text = f"{shorten(label, 60)} {seconds:.1f} s"
            if rank == 0 and len(spans) > 2:
                text += f" (shortest of {len(spans)})"
            half = text_width(text) / 2
            middle = min(max((left + right) / 2, LEFT + half), RIGHT - half)
            if right - left < 2 * half and right + 2 * half + 8 < RIGHT and len(spans) == 1:
                canvas.text(right + 8, y - 1, text, colour)  # beside an arrow too short to hold it
            elif shelf.claim(middle - half, middle + half):
                canvas.text(middle, y - 11, text, f"{colour} middle halo")
        canvas.y += PITCH
    if len(margins) <= MAX_WITH_GUIDES:
        canvas.behind("dashed grey", *([(x, guides_top), (x, y)] for x, y in guides.items()))


def _arrow(canvas: Canvas, left: float, right: float, y: float, colour: str) -> None:
    ends = ([(x, y - 4), (x, y + 4)] for x in (left, right))
    canvas.path(f"thin {colour}", [(left, y), (right, y)], *ends)
    if right - left > 2.5 * HEAD:
        tips = ((left, left + HEAD), (right, right - HEAD))
        canvas.path(f"solid {colour}", *([(a, y), (b, y - 2.5), (b, y + 2.5)] for a, b in tips))
