"""how long the tools keep a person waiting"""
import statistics

from ..bench import Bench
from ..generate import script
from ..process import measure, note
from ..report import Figure, Report


def checking(bench: Bench) -> Figure:
    note("running `check`")
    lines, runs = (200, 3) if bench.small else (5_000, 21)
    source = bench.work / "checked.smbl"
    source.write_text(script(lines))
    command = [bench.tools["semblance"], "check", "--deny-warnings", str(source)]
    seconds = statistics.median(measure(command, "").seconds for _ in range(runs))
    return Figure(f"`check` on {lines:,} lines", 1000 * seconds, " ms", at_most=100)


def run(bench: Bench) -> Report:
    return Report([checking(bench)])
