"""the memory of a program that drops many cycles"""
from ..bench import WORKLOADS, Bench, Case
from ..process import measure_with_memory
from ..report import Figure, Report, seconds_of


def run(bench: Bench) -> Report:
    case = Case(10_000 if bench.small else 10_000_000, "done\n")
    samples = bench.race("cycles", {"cycles": case.trial(bench.build(WORKLOADS / "cycles.smbl"), measure_with_memory)})
    sample = samples.get("cycles")
    peak = Figure(f"peak memory with {case.size:,} short-lived cycles", sample and sample.megabytes, " MB", at_most=100)
    return Report([peak], data=seconds_of(samples))
