"""Every method on a bundled instance, in one table."""

import logging
from pathlib import Path

from rich.console import Console
from rich.table import Table

import wrsnopt

logging.basicConfig(format="%(message)s")
logging.getLogger("wrsnopt").setLevel(logging.INFO)
instance = wrsnopt.read(Path(__file__).parents[2] / "instances" / "source-20x30.json")
results = [wrsnopt.solve(instance, method) for method in wrsnopt.methods(instance.problem)]
best = min(result.objective for result in results)

table = Table("method", "status", "total power (W)", "above best", "seconds", title=str(instance))
for result in results:
    figures = (
        f"{result.objective:.6f}",
        f"{result.objective / best - 1:.2%}",
        f"{result.seconds:.3f}",
    )
    table.add_row(result.method, result.status, *figures)
Console().print(table)
