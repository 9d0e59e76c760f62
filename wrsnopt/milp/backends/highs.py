"""HiGHS, through highspy's own interface, which is the quickest and has callbacks."""

import math
from typing import Any

import highspy
import numpy as np

from wrsnopt.core.errors import InputError, SolverError
from wrsnopt.core.text import quoted
from wrsnopt.milp.convert import to_highs
from wrsnopt.milp.job import Job, Line, Report, UnknownOption

_Status = highspy.HighsModelStatus
_ENDINGS: dict[Any, Any] = {
    _Status.kInfeasible: "infeasible",
    _Status.kUnbounded: "unbounded",
    _Status.kUnboundedOrInfeasible: "unbounded",
    _Status.kTimeLimit: "time_limit",
}


def version(_: str) -> str:
    return highspy.Highs().version()


def solve(job: Job, line: Line) -> Report:
    highspy.Highs.resetGlobalScheduler(True)  # or the number of threads could not change
    highs = highspy.Highs()
    _configure(highs, job)
    if highs.passModel(to_highs(job.program)) == highspy.HighsStatus.kError:
        raise SolverError("HiGHS refused the model: its numbers are too extreme")
    _subscribe(highs, job, line)
    if job.start is not None:  # last, because any change to the model discards it
        highs.setSolution(len(job.start), np.arange(len(job.start), dtype=np.int32), job.start)
    highs.run()
    info, status = highs.getInfo(), highs.getModelStatus()
    if status in (_Status.kSolveError, _Status.kPresolveError, _Status.kPostsolveError):
        raise SolverError(f"HiGHS stopped with: {highs.modelStatusToString(status)}")
    has_values = info.primal_solution_status == highspy.kSolutionStatusFeasible
    if job.program.integer.any():
        bound = info.mip_dual_bound
    else:
        bound = info.objective_function_value if status == _Status.kOptimal else None
    return Report(
        values=np.array(highs.getSolution().col_value) if has_values else None,
        bound=bound,
        nodes=max(0, info.mip_node_count),
        ending=_ENDINGS.get(status, "finished"),
    )


def _configure(highs: Any, job: Job) -> None:
    settings = {
        "log_to_console": job.log,
        "time_limit": job.seconds,
        "mip_rel_gap": job.gap,
        "mip_abs_gap": 0.0,
        "threads": job.threads,
        "random_seed": job.seed % 2**31,
        "small_matrix_value": 1e-12,
        # It can run long with no callback, and only looks for what a start already gives.
        "mip_heuristic_run_feasibility_jump": job.start is None,
    }
    for name, value in (settings | job.options).items():
        status, kind = highs.getOptionType(name)
        if status != highspy.HighsStatus.kOk:
            raise UnknownOption(
                name, [known for known in dir(highs.getOptions()) if known[0] != "_"]
            )
        is_switch = isinstance(value, bool) and kind == highspy.HighsOptionType.kString
        text = ("on" if value else "off") if is_switch else str(value)
        if not _is_well_formed(text, kind) or highs.setOptionValue(name, text).value < 0:
            raise InputError(f"highs does not accept {quoted(value)} for its option {name}")


def _is_well_formed(text: str, kind: Any) -> bool:
    """HiGHS would read a number that is none as 0."""
    try:
        return kind != highspy.HighsOptionType.kDouble or not math.isnan(float(text))
    except ValueError:
        return False


def _subscribe(highs: Any, job: Job, line: Line) -> None:
    best_bound = -math.inf

    def on_solution(event: Any) -> None:
        line.send(Report(values=np.array(event.data_out.mip_solution)))

    def on_poll(event: Any) -> None:
        nonlocal best_bound
        state = event.data_out
        if state.mip_dual_bound > best_bound:
            best_bound = state.mip_dual_bound
            line.send(Report(bound=best_bound, nodes=state.mip_node_count))
        if line.must_stop:
            event.interrupt()

    def on_log(event: Any) -> None:
        if event.message.startswith("Assessing feasibility of MIP solution"):
            line.send(Report(start="rejected" if "infeasible" in event.message else "taken"))

    highs.cbMipImprovingSolution.subscribe(on_solution)
    highs.cbMipInterrupt.subscribe(on_poll)
    if job.start is not None:
        highs.cbLogging.subscribe(on_log)
