"""An LP that HiGHS solves in this process, a slice at a time."""

from typing import Any

import highspy

from wrsnopt.runtime.pacing import Pace, Task


def solving_in_slices(highs: Any, pace: Pace, least_pivots: int) -> Task:
    def advance(most: int) -> int:
        highs.setOptionValue("simplex_iteration_limit", max(most, least_pivots))
        highs.run()
        return most

    for _ in pace.slices(advance):
        if highs.getModelStatus() != highspy.HighsModelStatus.kIterationLimit:
            return
        yield None
