"""The command line: chooses tools and sections, runs them, and hands out their reports."""
from __future__ import annotations

import argparse
import dataclasses
import json
import os
import shutil
import sys
import tempfile
from pathlib import Path

from . import page
from .bench import BENCH, Bench, Program
from .contenders import PEERS, describe_machine
from .process import GNU_TIME, note
from .report import Report, figure_table
from .sections import SECTIONS


def make_parser() -> argparse.ArgumentParser:
    sections = "\n".join(f"  {name:<10} {section.__doc__.splitlines()[0]}" for name, section in SECTIONS.items())
    parser = argparse.ArgumentParser(description=sys.modules["__main__"].__doc__, epilog=f"sections:\n{sections}",
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help="what to measure (default: everything)")
    parser.add_argument("--semblance", metavar="PATH", help="the compiler (default: semblance on PATH)")
    parser.add_argument("--programs", type=Path, metavar="DIR", help="another folder of programs")
    parser.add_argument("--only", metavar="a,b", help="only these programs; alone, it means the section `programs`")
    parser.add_argument("--peers", default=",".join(PEERS), help="default: %(default)s; empty for none")
    parser.add_argument("--runs", type=int, default=3, help="runs of each command (default: 3)")
    parser.add_argument("--small", action="store_true", help="use small sizes, as a quick check")
    parser.add_argument("--json", type=Path, metavar="FILE", help="also write the results here")
    parser.add_argument("--chart", type=Path, metavar="FILE", help="also draw the programs' times here, as SVG")
    parser.add_argument("--write", action="store_true", help="rewrite the tables and chart of docs/performance.md")
    return parser


def choose(what: str, names: list[str], known: list[str]) -> list[str]:
    if unknown := [name for name in names if name not in known]:
        raise ValueError(f"unknown {what}: {', '.join(unknown)} (choose from {', '.join(known)})")
    return [name for name in known if name in names]


def find_programs(folder: Path, only: str | None) -> list[Program]:
    found = {case.parent.name: Program.load(case.parent) for case in folder.resolve().glob("*/case.json")}
    if not found:
        raise ValueError(f"no programs in {folder}")
    known = sorted(found, key=lambda name: (found[name].extra, name))
    return [found[name] for name in choose("program", only.split(",") if only else known, known)]


def find_tools(semblance: str | None, peers: str) -> dict[str, str]:
    compiler = shutil.which(os.path.abspath(semblance) if semblance else "semblance")
    if not compiler:
        raise ValueError(f"{semblance} is not an executable file" if semblance else "give --semblance: none is on PATH")
    tools = {"semblance": compiler}
    for peer in choose("peer", [peer for peer in peers.split(",") if peer], list(PEERS)):
        if tool := shutil.which(PEERS[peer]):
            tools[peer] = tool
        else:
            note(f"skipping {peer}: not installed (Debian package {PEERS[peer]})")
    if not GNU_TIME:
        note("skipping peak memory: GNU time is not installed (Debian package time)")
    return tools


def check_options(args: argparse.Namespace, sections: list[str], tools: dict[str, str]) -> None:
    if args.runs < 1:
        raise ValueError("--runs must be at least 1")
    if args.chart and "programs" not in sections:
        raise ValueError("--chart needs the section `programs`")
    for output in (args.json, args.chart):
        if output and not output.parent.is_dir():
            raise ValueError(f"cannot write {output}: there is no folder {output.parent}")
    if args.write:
        if args.small or args.only or args.programs or not GNU_TIME or set(PEERS) - set(tools):
            raise ValueError("--write needs all programs at full size, every peer, and GNU time")
        page.check_markers(sections)


def main() -> int:
    parser = make_parser()
    args = parser.parse_args()
    try:
        sections = choose("section", args.sections or (["programs"] if args.only else list(SECTIONS)), list(SECTIONS))
        programs = find_programs(args.programs or BENCH / "programs", args.only)
        tools = find_tools(args.semblance, args.peers)
        check_options(args, sections, tools)
    except ValueError as error:
        parser.error(str(error))

    reports: dict[str, Report] = {}
    with tempfile.TemporaryDirectory(prefix="semblance-bench-") as work:
        bench = Bench(tools, programs, Path(work), args.runs, args.small)
        for name in sections:
            with bench.attempt(name):
                report = reports[name] = SECTIONS[name].run(bench)
                if report.table:
                    print(f"## {name}\n\n{report.table.markdown()}\n", flush=True)
    machine = describe_machine(tools)
    figures = [figure for report in reports.values() for figure in report.figures]
    print(f"## summary\n\n{figure_table(figures).markdown()}\n\n{machine}")

    if args.json:
        results = {name: {"figures": [dataclasses.asdict(figure) for figure in report.figures], "data": report.data}
                   for name, report in reports.items()}
        args.json.write_text(json.dumps({"machine": machine, **results}, indent=2) + "\n")
    if args.chart:
        if chart := reports.get("programs", Report()).chart:
            args.chart.write_text(chart.svg, encoding="utf-8")
        else:
            note("no chart: it needs the times of Semblance and of SBCL, Chez or LuaJIT")
    if bench.failures:
        note(f"{bench.failures} failed" + (", so the page is left as it was" if args.write else ""))
        return 1
    if args.write:
        page.rewrite(reports, machine)
    return 0
