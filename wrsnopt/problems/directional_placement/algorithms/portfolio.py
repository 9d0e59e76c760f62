"""The search, and beside it the bound."""

from wrsnopt.core.cooling import SearchOptions
from wrsnopt.core.pacing import Task, share_time
from wrsnopt.core.run import Run
from wrsnopt.problems.directional_placement.algorithms.annealing import Annealer
from wrsnopt.problems.directional_placement.algorithms.network import open_network
from wrsnopt.problems.directional_placement.algorithms.relaxation import Relaxation
from wrsnopt.problems.directional_placement.algorithms.shortage import too_few
from wrsnopt.problems.directional_placement.instance import DirectionalPlacement


class Portfolio:
    def __init__(self, instance: DirectionalPlacement, run: Run) -> None:
        self.network, self._run = open_network(instance, run), run
        run.prove_bound(self.network.mean_share(self.network.most_received))
        self._annealers = [Annealer(self.network, run) for _ in range(run.threads)]

    def search(self, options: SearchOptions, *others: Task) -> None:
        """Search on every thread, with the other tasks sharing the time equally."""
        searches = [annealer.searching(options) for annealer in self._annealers]
        try:
            with self._run.phase("solve"):
                share_time(self._run, dict.fromkeys([*searches, *others], 1.0))
        finally:
            if self._run.plan is None:
                self._run.explain(self._too_few(proven=False))

    def bounding(self) -> Task:
        """The poses that the LP uses are good ones for the search to try."""
        relaxation = Relaxation(self.network, self._run)
        for _ in relaxation.bounding():
            for annealer in self._annealers:
                annealer.pool = relaxation.useful_poses
            yield None
        if relaxation.is_infeasible:
            self._run.prove_infeasible(self._too_few(proven=True))

    def _too_few(self, proven: bool) -> str:
        best = min(self._annealers, key=lambda annealer: annealer.walk.best_short)
        return too_few(self.network, best.best_poses, proven)
