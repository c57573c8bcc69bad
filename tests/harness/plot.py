"""Scatter plots side by side, on logarithmic axes, as SVG."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from html import escape

WIDTH, HEIGHT = 460, 400
LEFT, RIGHT, TOP, BOTTOM = 64, 440, 36, 320
# Okabe and Ito's, which the colour-blind can tell apart.
COLOURS = ("#222222", "#0072b2", "#d55e00")
# Each series has its labels on another side, so that near points stay readable.
LABEL_PLACES = ((8, -5, "start"), (0, 16, "middle"), (-3, -5, "end"))


@dataclass
class Point:
    label: str
    x: float
    y: float


@dataclass
class Panel:
    """The points of every series but the first are joined by a line."""

    title: str
    series: dict[str, list[Point]]


class Axis:
    """Values below 1 stand at 1."""

    def __init__(self, values: list[float], start: float, end: float) -> None:
        self._low, self._high = max(1, min(values)) / 1.15, max(1, *values) * 1.15
        self._start, self._end = start, end

    def place(self, value: float) -> float:
        along = math.log(max(1, value) / self._low) / math.log(self._high / self._low)
        return round(self._start + along * (self._end - self._start), 1)

    def ticks(self) -> list[int]:
        leads = (10, 20, 50) if self._high > 8 * self._low else (10, 15, 20, 30, 40, 60, 80)
        rounded = {lead * 10**power // 10 for power in range(10) for lead in leads}
        return sorted(value for value in rounded if self._low <= value <= self._high)


def text(x: float, y: float, words: str, style: str = 'text-anchor="middle"') -> str:
    return f'<text x="{x:g}" y="{y:g}" {style}>{escape(words)}</text>'


def draw(panel: Panel, x_title: str, y_title: str) -> Iterator[str]:
    everything = [point for points in panel.series.values() for point in points]
    across = Axis([point.x for point in everything], LEFT, RIGHT - 24)
    up = Axis([point.y for point in everything], BOTTOM, TOP)
    middle = (LEFT + RIGHT) / 2
    yield text(middle, 22, panel.title, 'text-anchor="middle" font-weight="bold" font-size="14"')
    yield text(middle, BOTTOM + 38, x_title)
    yield text(-(TOP + BOTTOM) / 2, 16, y_title, 'text-anchor="middle" transform="rotate(-90)"')
    for tick in across.ticks():
        yield f'<path d="M{across.place(tick)} {TOP}V{BOTTOM}" stroke="#e4e4e4"/>'
        yield text(across.place(tick), BOTTOM + 16, f"{tick:,}")
    for tick in up.ticks():
        yield f'<path d="M{LEFT} {up.place(tick)}H{RIGHT}" stroke="#e4e4e4"/>'
        yield text(LEFT - 4, up.place(tick) + 4, f"{tick:,}", 'text-anchor="end"')
    for number, ((name, points), colour) in enumerate(zip(panel.series.items(), COLOURS)):
        places = [(across.place(point.x), up.place(point.y)) for point in points]
        if number > 0:
            yield f'<polyline points="{" ".join(f"{x},{y}" for x, y in places)}" fill="none" stroke="{colour}"/>'
        for point, (x, y) in zip(points, places):
            yield f'<circle cx="{x}" cy="{y}" r="{3 if number else 4.5}" fill="{colour}"/>'
            right, down, anchor = LABEL_PLACES[number]
            yield text(x + right, y + down, point.label, f'text-anchor="{anchor}" fill="{colour}"')
        yield text(LEFT + 60 + 90 * number, BOTTOM + 64, f"\N{BLACK CIRCLE} {name}", f'fill="{colour}"')


def plot(panels: list[Panel], x_title: str, y_title: str) -> str:
    lines = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH * len(panels)} {HEIGHT}" '
        'font-family="sans-serif" font-size="12">',
        '<rect width="100%" height="100%" fill="white"/>',
    ]
    for number, panel in enumerate(panels):
        lines += [f'<g transform="translate({WIDTH * number})">', *draw(panel, x_title, y_title), "</g>"]
    return "\n".join([*lines, "</svg>\n"])
