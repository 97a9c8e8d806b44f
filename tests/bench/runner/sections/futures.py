"""two allocating futures at once, beside the same work in turn"""
from ..bench import WORKLOADS, Bench, Case
from ..report import Figure, Report, ratio, seconds_of

# What a round of futures.smbl counts: the nodes of a tree of depth 12, and its records.
PER_ROUND = 2**13 - 1 + 1000


def run(bench: Bench) -> Report:
    rounds = 20 if bench.small else 3000
    case = Case(rounds, f"{2 * rounds * PER_ROUND}\n")
    command = bench.build(WORKLOADS / "futures.smbl")
    times = seconds_of(bench.race("futures", {mode: case.trial([*command, mode]) for mode in ("in-turn", "together")}))
    speed = ratio(times.get("in-turn"), times.get("together"))
    return Report([Figure("speed of two futures over one after the other", speed, "×", at_least=1.7)], data=times)
