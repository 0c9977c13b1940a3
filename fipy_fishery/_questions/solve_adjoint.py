"""`solve_adjoint`: what one more fish is worth at each time and length along a run."""

import xarray as xr

from .._case.schema import Case
from .._errors import InputError, check_choice
from .._findings.adjoint import COUPLINGS, adjoint_findings
from .._findings.run import mesh_findings
from .._problem.controls import scheduled
from .._problem.features import Place, refuse_unless_served
from .._problem.problem import Problem
from .._problem.record import STORED_TIMES, even_times
from .._results.dataset import finish, rule_setting
from .._results.files import ResultSource, as_result, case_of, rule_of, stored_case
from .._search.long_run import shadow_under, terminal_of
from .._solvers.adjoint import march_back, whole_run
from .._solvers.engines import check_engine
from .._solvers.schemes import IMPLICIT, LIMITED, scheme_named


def solve_adjoint(
    run: ResultSource,
    coupling: str = "full",
    *,
    engine: str = "fipy",
    stored_times: int | None = None,
    case: Case | None = None,
) -> xr.Dataset:
    """The shadow value along a run of `simulate`, `optimize_threshold` or `optimal_control`.

    "reduced" drops the crowding term C(t). The run may be a saved file: every step is recomputed
    from its case and settings, so the times that it stored do not matter. `case` is needed only
    if the run used Python functions for growth or mortality. The scheme is the run's own, but on
    the compiled engine "limited" stands in for "implicit".
    """
    check_choice("coupling", coupling, COUPLINGS)
    run = as_result(run)
    problem = Problem(_case(run, case))
    rule = rule_of(run)
    settings = run.attrs
    refuse_unless_served(Place.ADJOINT, problem.laws, rule)
    if "harvest_rate" in run:
        rule = scheduled(problem, rule, run)
    scheme = scheme_named(settings["scheme"])
    courant = settings["courant"]
    if problem.engine(engine) not in scheme.backward:
        scheme = LIMITED
        courant = None
    if scheme is IMPLICIT and not rule.varies:
        courant /= 2  # its steps were chosen for totals, and here each time counts
    resolution = problem.resolution(settings["cells"], scheme, courant, rule.fishing_rate)
    resolution = resolution._replace(
        busiest="always" if rule.varies else "both ends",
        nodes=int(settings.get("nodes", resolution.nodes)),
        keeps_empty_groups=True,
        refinement=int(settings.get("refinement", 1)),
    )
    on_mesh = problem.discretise(resolution, rule)
    check_engine(scheme, engine, on_mesh.steps)
    times = even_times(
        on_mesh, run.sizes.get("time", STORED_TIMES) if stored_times is None else stored_times
    )
    shadow = None
    if settings.get("terminal") == "stationary":
        settled = rule.for_advised(threshold=run["long_run_threshold"].item(), schedule=None)
        shadow = shadow_under(problem, settled, settings["adjoint"] == "full")
    terminal = terminal_of(shadow, on_mesh.cells)
    # The engines agree to round-off, so the faster one repeats the run.
    forward = whole_run(on_mesh, rule, problem.engine(None, scheme), problem.objective)
    legs = march_back(on_mesh, forward, problem.objective, terminal, coupling == "full", engine)
    findings = mesh_findings(on_mesh, engine, times) | adjoint_findings(on_mesh, rule, legs, times)
    findings.settings |= rule_setting(rule)
    return finish("adjoint", problem.case, findings)


def _case(run: xr.Dataset, case: Case | None) -> Case:
    if run.attrs["kind"] not in ("simulate", "optimize", "control"):
        raise InputError(
            f"solve_adjoint needs a run over time; this is a {run.attrs['kind']} result."
        )
    if case is not None and stored_case(run).model_dump() != case.model_dump():
        raise InputError("case is not the one that this run was computed from.")
    if case is not None and set(case._laws) != set(
        filter(None, run.attrs.get("python_laws", "").split(", "))
    ):
        raise InputError("case needs the same Python functions that this run used.")
    return case or case_of(run)
