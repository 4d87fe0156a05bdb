"""The sheet that a chart is drawn on: its measures, colours and SVG elements."""

import re
from collections.abc import Iterable
from html import escape

WIDTH = 1080
MARGIN = 20
LEFT, RIGHT = 210, WIDTH - 30  # the ends of the time axis
LABEL_CHARACTERS = 27
CHARACTER_WIDTH = 6.7  # of the 11 px font, on the wide side: the viewer picks the face

Point = tuple[float, float]

# For each colour: light scheme, dark scheme.
PALETTE = {
    "ink": ("#1f2933", "#e3e8ee"),
    "grey": ("#66727f", "#98a4b1"),
    "red": ("#c62f2f", "#f47067"),
    "amber": ("#a86a00", "#e0a835"),
    "green": ("#23803f", "#57b46c"),
    "blue": ("#2563a8", "#6cb0f5"),
    "paper": ("#ffffff", "#12171e"),
}
STYLE = """
svg{font:11px system-ui,-apple-system,"Segoe UI",Helvetica,Arial,sans-serif}
text{fill:currentColor}
.title{font-size:17px;font-weight:600}.heading{font-size:12px;font-weight:600}
.middle{text-anchor:middle}.end{text-anchor:end}
.solid{fill:currentColor}.halo{paint-order:stroke;stroke-width:4;stroke-linejoin:round}
.line,.thin,.grid,.dashed{fill:none;stroke:currentColor;stroke-linejoin:round}
.line{stroke-width:1.5}.thin{stroke-width:.8}.grid{stroke-opacity:.17}
.dashed{stroke-width:.8;stroke-dasharray:3 3;stroke-opacity:.7}
.wash{fill:currentColor;fill-opacity:.2}.faint{fill:currentColor;fill-opacity:.07}
"""
_NOT_XML = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


class Canvas:
    """Collects elements from the top down; `y` is where the next part begins."""

    def __init__(self, duration_s: float = 1, clip_id: str = "track"):
        self.duration_s = max(duration_s, 0.001)
        self.clip_id = clip_id  # drawings that share a page need different ones
        self.y = 0.0
        self._elements: list[str] = []

    def x(self, t: float) -> float:
        return LEFT + (RIGHT - LEFT) * min(max(t / self.duration_s, 0), 1)

    def add(self, element: str) -> None:
        self._elements.append(element)

    def text(self, x: float, y: float, content: str, style: str = "ink") -> None:
        """Text whose middle is at height `y`."""
        self.add(f'<text x="{_n(x)}" y="{_n(y + 4)}" class="{style}">{_xml(content)}</text>')

    def label(self, y: float, content: str) -> None:
        self.text(MARGIN, y, shorten(content, LABEL_CHARACTERS))

    def path(self, style: str, *strokes: Iterable[Point]) -> None:
        if strokes:
            self.add(_path(style, strokes))

    def behind(self, style: str, *strokes: Iterable[Point]) -> None:
        """A path under everything drawn so far."""
        if strokes:
            self._elements.insert(0, _path(style, strokes))

    def svg(self, title: str) -> str:
        light, dark = _colours(0), _colours(1)
        height = round(self.y)
        # It brings its own paper: a page's theme need not be the scheme that the image is told.
        return "\n".join(
            [
                f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}"'
                f' viewBox="0 0 {WIDTH} {height}" role="img">',
                f"<title>{_xml(title)}</title>",
                f"<style>{STYLE}{light}\n@media(prefers-color-scheme:dark){{{dark}}}</style>",
                f'<rect class="solid paper" width="{WIDTH}" height="{height}" rx="6"/>',
                *self._elements,
                "</svg>\n",
            ]
        )

    def inline(self, title: str) -> str:
        """For a web page, which must hold `page_style()`."""
        opening = f'<svg viewBox="0 0 {WIDTH} {round(self.y)}" role="img">'
        return "\n".join([opening, f"<title>{_xml(title)}</title>", *self._elements, "</svg>"])


class Shelf:
    """A line of labels, which refuses one that would touch another."""

    def __init__(self) -> None:
        self._taken: list[tuple[float, float]] = []

    def claim(self, left: float, right: float) -> bool:
        if any(left < end + 6 and start < right + 6 for start, end in self._taken):
            return False
        self._taken.append((left, right))
        return True


def page_style() -> str:
    return STYLE + _colours(0)


def box(left: float, right: float, top: float, bottom: float) -> list[Point]:
    return [(left, bottom), (left, top), (right, top), (right, bottom)]


def text_width(text: str) -> float:
    return len(text) * CHARACTER_WIDTH


def shorten(text: str, characters: int) -> str:
    return text if len(text) <= characters else text[: characters - 1] + "…"


def _colours(scheme: int) -> str:
    colours = "".join(f".{name}{{color:{pair[scheme]}}}" for name, pair in PALETTE.items())
    return colours + f".halo{{stroke:{PALETTE['paper'][scheme]}}}"


def _path(style: str, strokes: Iterable[Iterable[Point]]) -> str:
    data = "".join("M" + " ".join(f"{_n(x)},{_n(y)}" for x, y in points) for points in strokes)
    return f'<path class="{style}" d="{data}"/>'


def _n(number: float) -> str:
    return f"{number:.1f}".removesuffix(".0")


def _xml(text: str) -> str:
    return escape(_NOT_XML.sub(" ", text), quote=False)
