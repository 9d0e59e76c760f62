"""HiGHS, through highspy's own interface, which is the quickest and has callbacks."""

from typing import Any

import highspy
import numpy as np

from wrsnopt.core.errors import SolverError
from wrsnopt.milp.program.convert import SMALLEST_COEFFICIENT, to_highs
from wrsnopt.milp.solve.backends.settings import Risks, like, refusal, switch_word
from wrsnopt.milp.solve.job import Ending, ReportChannel, SolverJob, SolverReport, UnknownOption

_Status = highspy.HighsModelStatus
_ENDINGS: dict[Any, Ending] = {
    _Status.kInfeasible: "infeasible",
    _Status.kUnbounded: "unbounded",
    _Status.kUnboundedOrInfeasible: "unbounded",
    _Status.kTimeLimit: "time_limit",
}
_FAILURES = (_Status.kSolveError, _Status.kPresolveError, _Status.kPostsolveError)
# HiGHS fails when undoing its presolve leaves a point just beyond its own tolerance.
_ATTEMPTS: tuple[dict[str, Any], ...] = (
    {},
    {"presolve": "off"},
    {"presolve": "off", "mip_feasibility_tolerance": 1e-8},
)
_RISKS = Risks(
    if_changed=r"objective_bound|solve_relaxation|user_bound_scale|infinite_.*",
    if_raised=r".*_tolerance|small_matrix_value",
)
_LARGEST_SCALED_COST = 1e9
# Short trees end sooner than heuristics, restarts and strong branching can pay.
_ONLY_PROVING = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pscost_minreliable": 0,
}


def version(_: str) -> str:
    return highspy.Highs().version()


def defaults() -> dict[str, Any]:
    options = highspy.Highs().getOptions()
    return {name: getattr(options, name) for name in dir(options) if name[0] != "_"}


def solve(job: SolverJob, channel: ReportChannel) -> SolverReport:
    if job.is_trial:
        _configure(highspy.Highs(), job, channel, {})
        return SolverReport(ending="finished")
    for remedy in _ATTEMPTS:
        highs = _run(job, channel, remedy)
        status = highs.getModelStatus()
        if status not in _FAILURES:
            return _final(highs, job)
    raise SolverError(f"HiGHS stopped with: {highs.modelStatusToString(status)}")


def _final(highs: Any, job: SolverJob) -> SolverReport:
    status = highs.getModelStatus()
    info = highs.getInfo()
    is_mip = bool(job.program.integer.any())
    has_values = info.primal_solution_status == highspy.kSolutionStatusFeasible
    if is_mip:
        bound = info.mip_dual_bound if info.valid else None
    else:
        bound = info.objective_function_value if status == _Status.kOptimal else None
    # With a start, HiGHS says "optimal" where its presolve has said "infeasible".
    has_searched = info.mip_node_count > 0 or info.simplex_iteration_count > 0
    has_start = is_mip and job.start is not None
    return SolverReport(
        values=np.array(highs.getSolution().col_value) if has_values else None,
        bound=bound,
        nodes=info.mip_node_count if is_mip and info.mip_node_count >= 0 else None,
        ending=_ENDINGS.get(status, "finished"),
        is_from_presolve=has_start and status == _Status.kOptimal and not has_searched,
    )


def _run(job: SolverJob, channel: ReportChannel, remedy: dict[str, Any]) -> Any:
    highspy.Highs.resetGlobalScheduler(
        True
    )  # Without this, the number of threads could not change.
    highs = highspy.Highs()
    _configure(highs, job, channel, remedy)
    lp = to_highs(job.program)
    if names := job.names:
        lp.model_name_ = names.model
        lp.col_names_ = names.columns
        lp.row_names_ = names.rows
    if highs.passModel(lp) == highspy.HighsStatus.kError:
        raise SolverError("HiGHS refused the model: its numbers are too extreme")
    _subscribe(highs, job, channel)
    if "time_limit" not in job.options:
        highs.setOptionValue("time_limit", job.seconds)
    # The start comes last, because any change to the model discards it.
    if job.start is not None:
        highs.setSolution(len(job.start), np.arange(len(job.start), dtype=np.int32), job.start)
    highs.run()
    return highs


def _configure(highs: Any, job: SolverJob, channel: ReportChannel, remedy: dict[str, Any]) -> None:
    settings = _our_settings(job) | remedy | job.options
    if not job.may_presolve:
        settings["presolve"] = "off"
    before = {}
    after = {}
    for name, value in settings.items():
        before[name] = _option(highs, name)
        _set_option(highs, name, value, before[name])
        after[name] = _option(highs, name)
    risky = _RISKS.taken(before, after)
    if _is_risky_scale(job, after.get("user_objective_scale", 0)):
        risky += ("user_objective_scale",)
    channel.send(SolverReport(risky_options=risky))


def _our_settings(job: SolverJob) -> dict[str, Any]:
    settings = {
        "log_to_console": job.log,
        "mip_rel_gap": job.gap,
        "mip_abs_gap": 0.0,
        "threads": job.threads,
        "random_seed": job.seed % 2**31,
        "small_matrix_value": SMALLEST_COEFFICIENT,
        # It can run long with no callback, and only looks for what a start already gives.
        "mip_heuristic_run_feasibility_jump": job.start is None,
    }
    if job.only_proves:
        settings |= _ONLY_PROVING
    if job.most_nodes:
        settings["mip_max_nodes"] = job.most_nodes
    return settings


def _option(highs: Any, name: str) -> Any:
    status, value = highs.getOptionValue(name)
    if status != highspy.HighsStatus.kOk:
        raise UnknownOption(name, list(defaults()))
    return value


def _set_option(highs: Any, name: str, value: Any, old: Any) -> None:
    if isinstance(old, float):
        like(0.0, value, "highs", name)  # This refuses what is no number.
    is_switch = isinstance(value, bool) and isinstance(old, str)
    text = switch_word(value) if is_switch else str(value)
    if highs.setOptionValue(name, text) == highspy.HighsStatus.kError:
        raise refusal("highs", name, value)


def _is_risky_scale(job: SolverJob, power: int) -> bool:
    """Whether multiplying the objective by this power of two makes its costs smaller, or too large."""
    if power <= 0:
        return power < 0
    return abs(job.program.cost).max() > _LARGEST_SCALED_COST * 0.5**power


def _subscribe(highs: Any, job: SolverJob, channel: ReportChannel) -> None:
    def on_solution(event: Any) -> None:
        channel.send(SolverReport(values=np.array(event.data_out.mip_solution)))

    # While it runs, HiGHS speaks in the units that this option gives it.
    is_scaled = _option(highs, "user_objective_scale") != 0

    def on_poll(event: Any) -> None:
        state = event.data_out
        if not is_scaled:
            channel.send_progress(
                state.mip_dual_bound, state.mip_primal_bound, state.mip_node_count
            )
        if channel.stop.is_set():
            event.interrupt()

    def on_log(event: Any) -> None:
        if event.message.startswith("Assessing feasibility of MIP solution"):
            channel.send(
                SolverReport(start="rejected" if "infeasible" in event.message else "taken")
            )

    highs.cbMipImprovingSolution.subscribe(on_solution)
    highs.cbMipInterrupt.subscribe(on_poll)
    if job.start is not None:
        highs.cbLogging.subscribe(on_log)
