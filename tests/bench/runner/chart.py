"""Draws ratios as SVG: a row for each program, a mark for each contender, on a logarithmic axis."""
from __future__ import annotations

import math
from html import escape

from .contenders import TITLES
from .report import Chart

WIDTH, LEFT, RIGHT, TOP, ROW = 820, 125, 730, 76, 22
INK, FAINT = "#1f2328", "#656d76"
# Shapes differ as well as colours, so that the chart reads without colour. The last is drawn on top.
MARKS = {
    "sbcl": '<rect x="-4" y="-4" width="8" height="8" fill="#e69f00"/>',
    "chez": '<path d="M0-5.5L5.5 4.5H-5.5z" fill="#009e73"/>',
    "luajit": '<path d="M0-5.5L5.5 0L0 5.5L-5.5 0z" fill="#cc79a7"/>',
    "rust": '<path d="M-4-4L4 4M-4 4L4-4" stroke="#57606a" stroke-width="2"/>',
    "semblance": '<circle r="6" fill="#0059b3" stroke="#fff"/>',
}


def text(x: float, y: float, words: str, anchor: str = "start", fill: str = INK, bold: bool = False) -> str:
    weight = ' font-weight="bold"' if bold else ""
    return f'<text x="{x:.0f}" y="{y + 4:.0f}" text-anchor="{anchor}" fill="{fill}"{weight}>{escape(words)}</text>'


def mark(contender: str, x: float, y: float) -> str:
    return f'<g transform="translate({x:.1f} {y})">{MARKS[contender]}</g>'


def draw(title: str, rows: dict[str, dict[str, float]]) -> Chart:
    """Each row maps contenders, Semblance among them, to their ratios."""
    powers = [math.log2(value) for row in rows.values() for value in row.values()]
    low, high = min(-1, math.floor(min(powers))), max(1, math.ceil(max(powers)))
    bottom = TOP + ROW * len(rows)

    def x_of(power: float) -> float:
        return LEFT + 10 + (power - low) / (high - low) * (RIGHT - LEFT - 20)

    parts = [text(16, 22, title, bold=True), text(WIDTH - 16, TOP - 12, TITLES["semblance"], "end", FAINT)]
    shown = [contender for contender in TITLES if any(contender in row for row in rows.values())]
    for i, contender in enumerate(shown):
        parts += [mark(contender, LEFT + 10 + 110 * i, 52), text(LEFT + 22 + 110 * i, 52, TITLES[contender])]
    parts += [f'<rect x="8" y="{y}" width="{WIDTH - 16}" height="{ROW}" fill="#f3f5f7"/>'
              for y in range(TOP, bottom, 2 * ROW)]
    for power in range(low, high + 1):
        parts.append(f'<path d="M{x_of(power):.1f} {TOP}V{bottom}" stroke="{"#d0d7de" if power else INK}"/>')
        parts.append(text(x_of(power), bottom + 14, f"{2**power}" if power >= 0 else f"1/{2**-power}", "middle", FAINT))
    parts += [text(x_of(0) - 8, bottom + 34, "← faster", "end", FAINT),
              text(x_of(0) + 8, bottom + 34, "slower →", fill=FAINT)]
    for y, (name, row) in zip(range(TOP + ROW // 2, bottom, ROW), rows.items()):
        parts += [text(LEFT - 8, y, name, "end"), text(WIDTH - 16, y, f"{row['semblance']:.2f}", "end")]
        parts += [mark(contender, x_of(math.log2(row[contender])), y) for contender in MARKS if contender in row]

    height = bottom + 52
    return Chart(title, "\n".join([
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" viewBox="0 0 {WIDTH} {height}"'
        ' font-family="sans-serif" font-size="13" role="img">',
        f"<title>{escape(title)}</title>",
        f'<rect width="{WIDTH}" height="{height}" fill="#fff"/>',
        *parts,
        "</svg>\n",
    ]))
