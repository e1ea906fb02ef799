"""Run the benchmarks and print their figures as a Markdown table."""

import argparse
import os
import pkgutil
import platform
import sys
from importlib import import_module
from pathlib import Path

import benchmarks


def main() -> None:
    """Exit 1 if a target is missed."""
    names = [each.name for each in pkgutil.iter_modules(benchmarks.__path__)]
    modules = {name: import_module(f"benchmarks.{name}") for name in names if name != "__main__"}
    groups = {name: module for name, module in modules.items() if hasattr(module, "run")}
    parser = argparse.ArgumentParser(prog="make bench", description=__doc__)
    parser.add_argument("--only", nargs="+", choices=list(groups), default=list(groups))
    parser.add_argument("--resources", type=int, default=3000, help="size of the whole market")
    parser.add_argument("--folder", type=Path, default=Path(".bench"), help="kept between runs")
    arguments = parser.parse_args()
    arguments.folder.mkdir(exist_ok=True)

    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}\n")
    print("| Measure | Figure | Target | Met | Detail |\n|---|---|---|---|---|")
    all_met = True
    for name in arguments.only:
        for each in groups[name].run(arguments.folder.resolve(), arguments.resources):
            all_met &= each.is_met is not False
            target = "none" if each.target is None else f"{each.bound} {each.target:g}"
            verdict = {True: "yes", False: "NO", None: ""}[each.is_met]
            cells = each.measure, f"{each.value:,.2f}", target, verdict, each.detail
            print(f"| {' | '.join(cells)} |", flush=True)
    sys.exit(0 if all_met else 1)


if __name__ == "__main__":
    main()
