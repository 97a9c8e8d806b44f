"""the size and start time of hello world, and what `run` adds"""
import os
import statistics

from ..bench import WORKLOADS, Bench
from ..process import Command, measure, note
from ..report import Figure, Report


def milliseconds(command: Command, runs: int) -> float:
    """The median, which leaves out the first `run` of a script, the one that compiles it."""
    return 1000 * statistics.median(measure(command, "Hello, world!\n").seconds for _ in range(runs))


def run(bench: Bench) -> Report:
    note("running hello world")
    source, runs = WORKLOADS / "hello.smbl", 5 if bench.small else 200
    command = bench.build(source)
    start = milliseconds(command, runs)
    through_run = milliseconds([bench.tools["semblance"], "run", str(source)], runs)
    return Report([
        Figure("size of hello world", os.path.getsize(command[0]) / 1000, " KB", at_most=600),
        Figure("hello world, from start to exit", start, " ms", at_most=3),
        Figure("what `run` adds to an unchanged script", through_run - start, " ms", at_most=20),
    ])
