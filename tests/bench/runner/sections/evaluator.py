"""`semblance eval` beside LuaJIT's interpreter"""
from ..bench import Bench
from ..report import Figure, Report, Table, geomean, ratio, seconds_of, show


def run(bench: Bench) -> Report:
    times = {}
    for program in bench.programs:
        case, port = bench.case(program), program.source("luajit")
        trials = {"semblance": case.trial([bench.tools["semblance"], "eval", str(program.source("semblance"))])}
        if "luajit" in bench.tools and port.exists():
            trials["luajit"] = case.trial([bench.tools["luajit"], "-joff", str(port)])
        times[program.name] = seconds_of(bench.race(f"{program.name} in the evaluator", trials))

    ratios = {name: ratio(seconds.get("semblance"), seconds.get("luajit")) for name, seconds in times.items()}
    figures = [Figure(f"the evaluator over `luajit -joff`, mean of {group}", geomean(map(ratios.get, names)), at_most=3)
               for group, names in bench.groups().items()]
    rows = [[name, show(seconds.get("semblance"), 3), show(seconds.get("luajit"), 3), show(ratios[name])]
            for name, seconds in times.items()]
    return Report(figures, Table(["program", "`semblance eval` s", "`luajit -joff` s", "ratio"], rows), data=times)
