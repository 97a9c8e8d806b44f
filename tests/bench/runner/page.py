"""Rewrites the parts of docs/performance.md between `<!-- bench:NAME -->` and `<!-- /bench:NAME -->`."""
from __future__ import annotations

import re

from .bench import BENCH
from .report import Report, figure_table

PAGE = BENCH.parent.parent / "docs" / "performance.md"


def block(name: str) -> re.Pattern[str]:
    return re.compile(f"(?<=<!-- bench:{name} -->\n).*?(?=<!-- /bench:{name} -->)", re.DOTALL)


def check_markers(sections: list[str]) -> None:
    text = PAGE.read_text(encoding="utf-8")
    if missing := [name for name in ["machine", *sections] if not block(name).search(text)]:
        raise ValueError(f"{PAGE} has no pair of bench markers for: {', '.join(missing)}")


def rewrite(reports: dict[str, Report], machine: str) -> None:
    blocks = {"machine": [machine]}
    for name, report in reports.items():
        parts = blocks[name] = [figure_table(report.figures).markdown()]
        if report.chart:
            file = PAGE.with_name(f"{PAGE.stem}-{name}.svg")
            file.write_text(report.chart.svg, encoding="utf-8")
            parts.append(f"![{report.chart.description}]({file.name})")
        if report.table:
            parts.append(report.table.markdown())
    text = PAGE.read_text(encoding="utf-8")
    for name, parts in blocks.items():
        text = block(name).sub(lambda _: "\n" + "\n\n".join(parts) + "\n\n", text)
    PAGE.write_text(text, encoding="utf-8")
