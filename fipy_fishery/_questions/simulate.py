"""`simulate`: the stock and its earnings over time."""

import xarray as xr

from .._case.load import CaseSource
from .._case.rule import Rule
from .._findings.run import run_findings
from .._problem.controls import Control, controlled_fleet, management_of
from .._problem.problem import problem_for
from .._problem.record import STORED_TIMES, Solving, run_of_record
from .._results.dataset import finish


def simulate(
    case: CaseSource,
    threshold: float | None = None,
    *,
    rule: Rule | None = None,
    control: Control | None = None,
    fleet: str | None = None,
    engine: str | None = None,
    scheme: str | None = None,
    cells: int | None = None,
    courant: float | None = None,
    stored_times: int = STORED_TIMES,
) -> xr.Dataset:
    """Run the stock to the horizon under a threshold, a `Rule` or any landed rate u(t, l).

    `control` is a function of a time and an array of lengths, a DataArray over time and length,
    or the result of `optimal_control`. By default the mesh is refined until `revenue_error` is
    under 0.03% of revenue. `stored_times` evenly spaced times are kept, whatever the step.
    `fleet` names the one that the threshold or the control is for.

    With no `engine` named, the run is solved on FiPy unless that would take more than some
    seconds. The compiled engine then solves it, and FiPy checks that on a coarser mesh.

    On FiPy, `scheme` is by default "implicit". It is "limited" on the compiled engine, where
    `cells` or `courant` is given, and where that does better; the setting `fallback` says why.
    """
    problem = problem_for(case, fleet=fleet or controlled_fleet(control))
    solving = Solving(engine, scheme, cells, courant, stored_times)
    solving.check(problem)
    record = run_of_record(problem, management_of(problem, threshold, rule, control), solving)
    return finish("simulate", problem.case, run_findings(problem, record))
