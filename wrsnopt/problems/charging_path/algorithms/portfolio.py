"""The search and the proof side by side."""

from wrsnopt.core.method import Options
from wrsnopt.core.record import Positive
from wrsnopt.problems.charging_path.algorithms.bound import bounding
from wrsnopt.problems.charging_path.algorithms.network import open_network
from wrsnopt.problems.charging_path.algorithms.proof import LabelProver
from wrsnopt.problems.charging_path.algorithms.search import searching
from wrsnopt.problems.charging_path.algorithms.team_proof import TeamProver
from wrsnopt.problems.charging_path.instance import ChargingPath
from wrsnopt.runtime.budget import Stopped
from wrsnopt.runtime.cooling import SearchOptions
from wrsnopt.runtime.pacing import Task, share_time
from wrsnopt.runtime.run import Run

_WARM_UP = SearchOptions(iterations=60)
_FEW_PASSES, _MANY_PASSES = 700, 1500
"""With few, exact labels finish. With many, only merged ones give a bound in time."""


class ProofOptions(Options):
    memory: Positive = 1000.0
    """Megabytes for labels. The proof stops there, with the bound it has."""


def search_and_prove(
    instance: ChargingPath,
    options: ProofOptions,
    run: Run,
    search_share: float,
    outlives_proof: bool,
) -> None:
    """`search_share` is the search's time for each second of the proof's."""
    network = open_network(instance, run)
    run.prove_bound(network.total_weight)
    with run.phase("warm_start", run.remaining / 4):
        share_time(run, {searching(network, run, _WARM_UP): 1.0})
    prover = (LabelProver if network.chargers == 1 else TeamProver)(
        network, run, 1e6 * options.memory
    )

    if isinstance(prover, LabelProver):
        with run.phase("solve", min(0.1, run.remaining / 10)):
            share_time(run, {prover.trying_plainly(): 1.0})
    passes, bound_share = len(network.data.opens), 0.0
    if passes > _FEW_PASSES:
        bound_share = 1.0 if passes > _MANY_PASSES else 0.25
    proofs = {prover.proving(): 1.0 if bound_share < 1 else 0.1}
    if bound_share:
        proofs[bounding(network, run, 0.5e6 * options.memory)] = bound_share
    unfinished = set(proofs)

    def to_the_end(proof: Task) -> Task:
        yield from proof
        unfinished.discard(proof)
        if not (unfinished or outlives_proof):
            raise Stopped

    with run.phase("solve"):
        searches = (
            searching(network, run, SearchOptions()) for _ in range(max(1, run.threads - 1))
        )
        tasks = {to_the_end(proof): share for proof, share in proofs.items()}
        share_time(run, dict.fromkeys(searches, search_share) | tasks)
