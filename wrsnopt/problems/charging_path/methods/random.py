"""The paper's random baseline (§5)."""

from wrsnopt.core.method import Options
from wrsnopt.core.run import Run
from wrsnopt.problems.charging_path.algorithms.network import open_network
from wrsnopt.problems.charging_path.algorithms.windows import Windows, walk
from wrsnopt.problems.charging_path.instance import ChargingPath, Plan


def solve(instance: ChargingPath, options: Options, run: Run) -> Plan:
    """The paper's baseline: always on to a random window in reach that holds a new sensor."""
    network = open_network(instance, run)
    return network.plan(
        walk(Windows(network), lambda gains, _: int(run.rng.integers(len(gains))), run)
    )
