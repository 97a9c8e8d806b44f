"""The things that are measured.

A section is a module with `run(bench) -> Report`, whose docstring starts with its line in --help. To add one, list it
here and give it a pair of markers in docs/performance.md.
"""
from . import builds, cycles, evaluator, features, futures, programs, scaling, scripts, sizes, startup, tools

SECTIONS = {
    "programs": programs,
    "evaluator": evaluator,
    "features": features,
    "futures": futures,
    "cycles": cycles,
    "scaling": scaling,
    "scripts": scripts,
    "builds": builds,
    "sizes": sizes,
    "startup": startup,
    "tools": tools,
}
