"""The plan of the line, as SVG. A name that finds no room is cut short; the tables have it all."""

from collections import defaultdict
from itertools import count, pairwise

from npr.tools.files.site.driver_signals import DriverSignal, driver_signals_of
from npr.tools.files.site.lines import each_line
from npr.tools.files.site.model import Crossing, Point, Section, Siding, Signal, Site
from npr.tools.lab.dossier import figures
from npr.tools.lab.dossier.sections.plan_layout import END, TRACK_PITCH, Layout, Yard
from npr.tools.lab.trace.canvas import WIDTH, Canvas, Shelf, box, shorten, text_width

_LINE_Y = 120
_LANE_PITCH = 30
_ROAD_HALF = 11
_LARGER = 1.45  # the plan's type, against a chart's; and its names are mostly capitals
_LABEL_CHARACTERS = 14


def draw(site: Site) -> str:
    return _Plan(site).canvas.inline(f"Plan of the line at {site.name}")


class _Plan:
    def __init__(self, site: Site) -> None:
        self.canvas, self._site, self._layout = Canvas(), site, Layout(site)
        self._x = self._layout.x
        self._shelves: defaultdict[float, Shelf] = defaultdict(Shelf)  # by height
        self._lanes_y = _y(self._layout.rows - 1) + 86
        self.canvas.y = self._lanes_y - _LANE_PITCH
        self.canvas.text(6, 14, "← down", "grey")
        self.canvas.text(WIDTH - 6, 14, "up →", "grey end")
        for crossing in site.crossings:
            self._road(crossing)
        for track in site.running_lines or [""]:
            self._running_line(track)
        for crossing in site.crossings:
            for each in driver_signals_of(site, crossing):
                self._driver_signal(each)
        for yard in self._layout.yards:
            self._yard(yard)
        for signal in site.signals:
            self._signal(signal)
        for siding in site.sidings:
            self._siding(siding)
        for point in site.points:
            self._point(point)
        for line in each_line(site):
            self._sections(line)
        self._positions()

    def _line_y(self, track: str | None) -> int:
        return _y(self._site.running_lines.index(track) if track else 0)

    def _running_line(self, track: str) -> None:
        y = self._line_y(track)
        self.canvas.path("rail ink", [(0, y), (WIDTH, y)])
        if track:
            self._label(END / 2, y - 10, f"track {track}", "grey")

    def _sections(self, line: Site) -> None:
        """Each running line has lanes of its own."""
        if line.running_lines:
            self._lanes_y = round(self.canvas.y) + _LANE_PITCH + 18
            self._label(END / 2, self._lanes_y - 10, f"track {line.tracks[0]}", "grey")
        for section in line.sections:
            if section.points or not self._on_its_tracks(section):
                self._in_a_lane(section)

    def _road(self, crossing: Crossing) -> None:
        last_y = _y(max(0, len(self._site.running_lines) - 1))
        x, top, bottom = self._x[crossing.km], 44, last_y + 56
        self.canvas.path("wash grey", box(x - _ROAD_HALF, x + _ROAD_HALF, top, bottom))
        self.canvas.path("dashed ink", [(x, top), (x, bottom)])
        for y in (_LINE_Y - 46, last_y + 46) if crossing.booms else ():
            self.canvas.path("rail red", [(x - _ROAD_HALF - 4, y), (x + _ROAD_HALF + 4, y)])
        self._label(x, top - 12, crossing.name, "heading ink")

    def _yard(self, yard: Yard) -> None:
        ends = []
        for km, side, joins in (
            (yard.low_km, -1, yard.joins_low),
            (yard.high_km, 1, yard.joins_high),
        ):
            x, room = self._x[km], self._layout.beside(km, side) - self._x[km]
            ends.append((x + 0.25 * room, x + 0.7 * room) if joins else (WIDTH * (side > 0), None))
        (left, low_switch), (right, high_switch) = ends
        depth = max(1, len(yard.tracks) - 1)
        for row, track in enumerate(yard.tracks):
            line = [(left, _y(row)), (right, _y(row))]
            for index, switch in enumerate((low_switch, high_switch)):
                if switch is not None and row:
                    line[index] = (switch + (line[index][0] - switch) * row / depth, _y(row))
                    self.canvas.path("rail ink", [line[index], (switch, _LINE_Y)])
            if row:
                self.canvas.path("rail ink", line)
            x = right - END / 2 if yard.joins_low and not yard.joins_high else left + END / 2
            self._label(x, _y(row) - 10, f"track {track}", "grey")

    def _signal(self, signal: Signal) -> None:
        x, y, sign = self._mast(signal, _y(self._layout.row(signal.track, signal.km)))
        self.canvas.add(f'<circle class="solid red" cx="{x + 16 * sign:.1f}" cy="{y}" r="6"/>')
        self._label(x + 8 * sign, y - 16, signal.name, "heading ink")

    def _driver_signal(self, signal: DriverSignal) -> None:
        x, y, sign = self._mast(signal, self._line_y(signal.track))
        head = box(x + 10 * sign, x + 22 * sign, y - 6, y + 6)
        self.canvas.path("line ink", [*head, head[0]])

    def _mast(self, signal: Signal | DriverSignal, rail_y: int) -> tuple[float, int, int]:
        """The x and y of its arm, which points the way that its trains run, and that way."""
        x, y, sign = self._x[signal.km], rail_y - 22, 1 if signal.direction == "up" else -1
        self.canvas.path("line ink", [(x, rail_y), (x, y - 6)], [(x, y), (x + 10 * sign, y)])
        return x, y, sign

    def _point(self, point: Point) -> None:
        x, y = self._x[point.km], self._line_y(point.track) + 3
        self.canvas.path("solid blue", [(x, y), (x - 7, y + 13), (x + 7, y + 13)])
        self._label(x, y + 25, point.name, "blue")

    def _siding(self, siding: Siding) -> None:
        x, back = self._x[siding.joins_km], -1 if siding.direction == "up" else 1
        y, end = _LINE_Y - 56, x + 70 * back
        self.canvas.path("line ink", [(x, _LINE_Y), (x + 30 * back, y), (end, y)])
        self.canvas.path("line ink", [(end, y - 6), (end, y + 6)])
        self._label(x + 50 * back, y - 16, f"siding {siding.name}", "grey")

    def _on_its_tracks(self, section: Section) -> bool:
        """False if its name does not fit between its ends."""
        low_km, high_km = self._site.span_km(section)
        left, right = self._x[low_km], self._x[high_km]
        rows = sorted({self._layout.row(track, low_km) for track in section.tracks or [""]})
        for y in map(_y, rows):
            self.canvas.path("line ink", *([(x, y - 6), (x, y + 6)] for x in (left, right)))
        inner = [self._x[km] for km in self._layout.kms if low_km <= km <= high_km]
        from_x, to_x = max(pairwise(inner), key=lambda gap: gap[1] - gap[0])
        middle, half = (from_x + to_x) / 2, _width(section.name) / 2
        if 2 * half > to_x - from_x - 8:
            return False
        if not all(self._shelves[_y(row) - 10].claim(middle - half, middle + half) for row in rows):
            return False
        for y in map(_y, rows):
            self.canvas.text(middle, y - 10, section.name, "ink middle halo")
        return True

    def _in_a_lane(self, section: Section) -> None:
        """As a bar under the tracks, in the first lane with room for it."""
        left, right = (self._x[km] for km in self._site.span_km(section))
        middle, half = _within_the_plan((left + right) / 2, section.name)
        y = next(
            y
            for y in count(self._lanes_y, _LANE_PITCH)
            if self._shelves[y].claim(min(left + 4, middle - half), max(right - 4, middle + half))
        )
        colour = "blue" if section.points else "ink"
        self.canvas.path(f"line {colour}", [(left, y - 6), (left, y), (right, y), (right, y - 6)])
        self.canvas.text(middle, y - 10, section.name, f"{colour} middle halo")
        self.canvas.y = max(self.canvas.y, y)

    def _positions(self) -> None:
        y, shelf = self.canvas.y + 24, Shelf()
        for km, x in self._x.items():
            self.canvas.behind("grid ink", [(x, _LINE_Y), (x, y - 6)])
            if shelf.claim(x - 4, x + 4):
                self.canvas.add(f'<g transform="rotate(-90 {x:.1f} {y:.1f})">')
                self.canvas.text(x, y, figures.km(km), "ink end")
                self.canvas.add("</g>")
        self.canvas.text(6, y + 30, "km", "grey")
        self.canvas.y = y + 84

    def _label(self, x: float, y: float, name: str, style: str) -> None:
        for characters in range(_LABEL_CHARACTERS, 0, -1):
            text = shorten(name, characters)
            middle, half = _within_the_plan(x, text)
            if self._shelves[y].claim(middle - half, middle + half):
                self.canvas.text(middle, y, text, f"{style} middle halo")
                return


def _y(row: int) -> int:
    return _LINE_Y + row * TRACK_PITCH


def _width(text: str) -> float:
    return _LARGER * text_width(text)


def _within_the_plan(x: float, text: str) -> tuple[float, float]:
    """The text's middle, and half its width."""
    half = _width(text) / 2
    return min(max(x, half), WIDTH - half), half
