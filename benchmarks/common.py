"""What the benchmarks share: tables, memory, and a verdict on each target."""

import argparse
import multiprocessing
import platform
import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import wrsnopt

SEEDS = range(3)
"""For rows that take minutes."""
SCALE_LIMIT = 25
"""Seconds for each large instance."""


def table(header, rows):
    """Print in Markdown, row by row as they are measured, and return the rows."""
    print(f"\n| {' | '.join(header)} |\n|{'---|' * len(header)}")
    kept = []
    for row in rows:
        cells = (f"{cell:.4g}" if isinstance(cell, float) else str(cell) for cell in row)
        print(f"| {' | '.join(cells)} |", flush=True)
        kept.append(row)
    return kept


def target(what, measured, at_least=None, at_most=None):
    met = measured >= at_least if at_most is None else measured <= at_most
    wanted = f"at least {at_least:g}" if at_most is None else f"at most {at_most:g}"
    print(f"{'met' if met else 'MISSED'}: {what} is {measured:.4g} ({wanted})", flush=True)


def in_fresh_process(function, *arguments, **options):
    """The function's answer, and the peak memory of its process in GB."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_with_memory, function, arguments, options).result()


def _with_memory(function, arguments, options):
    answer = function(*arguments, **options)
    status = Path("/proc/self/status")
    if status.exists():  # unlike ru_maxrss, this does not inherit the parent's peak
        return answer, int(status.read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e9
    return answer, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e9


def main(*parts):
    """Run the parts named on the command line, or all of them."""
    by_name = {part.__name__: part for part in parts}
    parser = argparse.ArgumentParser(description=sys.modules["__main__"].__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of: {', '.join(by_name)}")
    names = parser.parse_args().parts or by_name
    if unknown := set(names) - set(by_name):
        parser.error(f"no part is called {unknown.pop()}")
    print(
        f"wrsnopt {wrsnopt.__version__}, Python {platform.python_version()}, {platform.machine()}"
    )
    for name in names:
        print(f"\n## {by_name[name].__doc__}")
        by_name[name]()
