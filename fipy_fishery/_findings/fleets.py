"""What is reported of each fleet: who gains, who loses, and whose discards die."""

from .._laws.management import Management
from .._laws.tally import OBJECTIVES
from .._problem.problem import Problem
from .._results.dataset import Findings, by_part
from .._search.goal import Goal
from .._solvers.ledger import Ledger, summed
from .._steady.figures import catch_figures, in_use
from .._steady.state import SteadyState


def fleets_when_steady(problem: Problem, steady: SteadyState) -> Findings:
    if not problem.case.fleets:
        return Findings()
    each = {}
    for index, name in enumerate(problem.case.fleets):
        figures = catch_figures(steady.accounts.by_fleet[index])
        each[name] = {figure: float(figures[figure]) for figure in in_use(problem.laws, figures)}
        each[name]["effective_rate"] = steady.effective_rates[index]
        if problem.has_rule_today:
            today = problem.steady.under(problem.today).accounts.by_fleet[index]
            each[name] |= {"today_yield_rate": today.weight, "today_revenue_rate": today.revenue}
    return by_part("fleet", each)


def fleets_in_run(problem: Problem, ledger: Ledger) -> Findings:
    each = {}
    for index, name in enumerate(problem.case.fleets):
        taken = summed(ledger.books.plain.by_fleet[index])
        earned = summed(ledger.books.discounted.by_fleet[index])
        rates = catch_figures(ledger.rates.by_fleet[index])
        each[name] = {figure: ("time", rates[figure]) for figure in in_use(problem.laws, rates)} | {
            "revenue": earned.revenue,
            "profit": earned.worth(OBJECTIVES["profit"]),
            "discounted_yield": earned.weight,
            "fish_landed": taken.landed,
            "fish_caught": taken.caught,
            "fish_dead_releases": taken.dead_releases,
        }
    return by_part("fleet", each)


def fleet_gains(goal: Goal, rule: Management) -> Findings:
    """Each fleet's part of the objective, and of the gain over today's rule."""
    problem = goal.problem
    if not problem.case.fleets:
        return Findings()
    values = goal.by_fleet(rule)
    each = {name: {"objective": own} for name, own in zip(problem.case.fleets, values, strict=True)}
    if problem.has_rule_today:
        for figures, today in zip(each.values(), goal.by_fleet(problem.today), strict=True):
            figures["gain_over_today"] = figures["objective"] - today
    return by_part("fleet", each)
