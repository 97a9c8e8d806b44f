"""Writes a script of any length that looks like an application: records, text, numbers, recursion, closures, errors.

The pieces in workloads/pieces.template are repeated in turn. Each copy has names and constants of its own, so that no
two compile to the same code, and prints a result that the next one starts from, so that none is dead.
"""
import itertools
import random
from string import Template

from .bench import WORKLOADS

NOUNS = ["order", "parcel", "ticket", "sensor", "route", "invoice", "player", "batch", "shelf", "signal", "account"]
FIELDS = ["price", "weight", "score", "level", "age", "rank", "width", "speed", "load"]


def script(lines: int) -> str:
    """Whole pieces, as many as come nearest to that many lines."""
    pieces = [Template(piece) for piece in (WORKLOADS / "pieces.template").read_text().split("---\n")]
    choose = random.Random(1)
    text = ["(set1 carry (length sys/args))"]
    for number, piece in enumerate(itertools.cycle(pieces)):
        field, other = choose.sample(FIELDS, 2)
        constants = {"a": choose.randint(2, 9), "b": choose.randint(11, 99), "c": choose.randint(101, 999)}
        name = f"{choose.choice(NOUNS)}{number}"
        more = piece.substitute(constants, name=name, field=field, other=other).splitlines()
        if len(text) + len(more) / 2 >= lines:
            break
        text += ["", *more]
    return "\n".join(text) + "\n"
