"""What is reported of each sex."""

import math

from .._laws.kinds import FEMALE, MALE
from .._problem.problem import Problem
from .._results.amounts import percent
from .._results.dataset import Findings, by_part
from .._solvers.ledger import Ledger, summed
from .._steady.figures import sex_figures
from .._steady.state import SteadyState

SEXES = {FEMALE: "females", MALE: "males"}
# Males count as scarce under this share of their unfished selves, or of the unfished sex ratio.
_FEW_MALES = 0.2
_SKEWED = 2 / 3


def sexes_when_steady(problem: Problem, steady: SteadyState) -> Findings:
    if not problem.biology.has_sexes:
        return Findings()
    each = {name: sex_figures(problem.steady, steady, sex) for sex, name in SEXES.items()}
    findings = by_part("sex", each)
    males = each["males"]["spr"]
    ratio = males / (each["females"]["spr"] or math.nan)
    if males < _FEW_MALES or ratio < _SKEWED:
        findings.warnings.append(
            f"Mature males become scarce: they fall to {percent(males)} of their unfished amount "
            f"for each recruit, and the females to {percent(each['females']['spr'])}. The model "
            "takes every egg to be fertilised all the same, so SPR may flatter this rule."
        )
    return findings


def sexes_in_run(ledger: Ledger) -> Findings:
    on_mesh = ledger.on_mesh
    each = {}
    for sex, books in enumerate(ledger.books_of_sexes):
        fish = ledger.fish * (on_mesh.cells.kinds.sex == sex)
        taken = summed(books.plain.total)
        earned = summed(books.discounted.total)
        each[SEXES[sex]] = {
            "population": ("time", fish.sum(1)),
            "biomass": ("time", fish @ on_mesh.on_cells(on_mesh.laws.biology.weight)),
            "yield_rate": ("time", ledger.per_year(books.plain.total.weight)),
            "final_population": fish[-1].sum(),
            "fish_landed": taken.landed,
            "fish_dead_releases": taken.dead_releases,
            "revenue": earned.revenue,
            "discounted_yield": earned.weight,
        }
    return by_part("sex", each)
