"""FiPy's own scheme, which shares no step with the kernel."""

import numpy as np
import pytest

import fipy_fishery as ff
from fipy_fishery._solvers import fipy_implicit
from fipy_fishery._solvers.fipy_terms import fipy
from tests.stocks import FEATURES, SHORT, approx, cod, each_feature, orders, warnings_of

CONVERGED = 1958895


def test_cod_in_300_sweeps_with_its_error_estimate(monkeypatch):
    calls, sweep = [], fipy.terms.term.Term.sweep
    monkeypatch.setattr(fipy.terms.term.Term, "sweep", lambda *a, **k: calls.append(sweep(*a, **k)))
    run = ff.simulate("cod", 66.45)
    assert run.attrs["scheme"] == "implicit"
    assert "fallback" not in run.attrs
    assert run.sweeps < len(calls) <= 300
    assert abs(run.revenue - CONVERGED) <= run.revenue_error <= 3e-4 * CONVERGED


def errors_in_length(threshold, meshes):
    """A steady start stays steady, so time adds no error."""
    case = cod(SHORT, initial__state="current", harvest__threshold=threshold)
    exact = ff.steady_state(case).revenue_rate * -np.expm1(-0.3) / 0.05
    runs = [ff.simulate(case, scheme="implicit", cells=n, courant=n / 30) for n in meshes]
    assert {run.steps.item() for run in runs} == {10}
    return np.array([run.revenue / exact - 1 for run in runs])


def test_second_order_in_length():
    assert orders(errors_in_length(20, (100, 200, 400))) == approx([2, 2], abs=0.15)


def test_a_size_limit_keeps_the_error_within_second_order():
    """Its own terms nearly cancel, and so do not fall evenly."""
    meshes = np.array([100, 200, 400, 800])
    assert (abs(errors_in_length(60, meshes)) < 3 / meshes**2).all()


def test_second_order_in_time():
    found = ff.convergence(
        cod(SHORT), 60, scheme="implicit", cells=400, courants=[16.6, 8.3, 4.15, 2.075]
    )
    assert found.time_step.values == approx(6 / np.array([8, 16, 32, 64]))
    assert found.observed_order[2:].values == approx([2, 2], abs=0.2)


@each_feature
def test_every_feature_is_solved_or_handed_on_and_fish_balance(feature):
    case = cod(feature, economics__horizon=2)
    run, kernel = ff.simulate(case, 58), ff.simulate(case, 58, engine="compiled", cells=1000)
    assert abs(run.revenue - kernel.revenue) <= run.revenue_error + kernel.revenue_error
    assert (run.attrs["scheme"] == "limited") == ("fallback" in run.attrs)
    assert run.balance_error < 1e-10
    assert run.density.min() >= 0


def test_a_long_run_settles_on_the_analytic_profile():
    run, steady = ff.simulate("cod", 66.45, scheme="implicit"), ff.steady_state("cod", 66.45)
    exact = np.interp(run.length, steady.length, steady.density)
    assert (abs(run.density[-1] - exact) * run.length_width).sum() < 3e-3 * steady.population
    assert run.final_crowding == approx(steady.crowding, rel=2e-4)


@pytest.mark.parametrize(
    ("changes", "options", "reason"),
    [
        (FEATURES["season"], {"threshold": 60}, "pulses"),
        (FEATURES["empty"], {"threshold": 22}, "jump"),
        ({}, {"rule": ff.Rule(threshold=60, stocking=0)}, "jump"),
        ({}, {"control": lambda time, length: 0.1 * time}, "varies"),
        ({}, {"threshold": 60, "cells": 20}, "mesh was given"),
    ],
)
def test_the_default_falls_back_and_says_why(changes, options, reason):
    run = ff.simulate(cod(changes, economics__horizon=0.5), **options)
    assert run.attrs["scheme"] == "limited"
    assert reason in run.attrs["fallback"]


def test_ripples_below_zero_are_an_error_if_the_scheme_was_asked_for():
    with pytest.raises(ff.SolverError, match="negative"):
        ff.simulate(
            cod(SHORT, FEATURES["empty"], recruitment__season=[0.3, 0.4]), 60, scheme="implicit"
        )
    with pytest.raises(ff.InputError, match="FiPy alone"):
        ff.simulate("cod", 60, scheme="implicit", engine="compiled")


def test_optimize_checks_the_kernel_against_fipy(monkeypatch):
    best = ff.optimize_threshold(cod(economics__horizon=20))
    assert 0 < abs(best.kernel_difference) < 5e-4 * best.revenue
    assert best.objective == best.revenue
    assert "differ" not in warnings_of(best)
    step = fipy_implicit.Forward.step

    def faulty(self, fish, recruits, now):
        return step(self, fish, recruits, now._replace(deaths=1.01 * now.deaths))

    monkeypatch.setattr(fipy_implicit.Forward, "step", faulty)
    assert "FiPy and the compiled search differ" in warnings_of(
        ff.optimize_threshold(cod(economics__horizon=20))
    )


def test_its_adjoint_is_that_of_the_kernel_within_their_errors():
    run = ff.simulate(
        cod(SHORT, FEATURES["release length"]), 60, scheme="implicit", cells=400, courant=4
    )
    own, kernel = (ff.solve_adjoint(run, engine=engine) for engine in ("fipy", "compiled"))
    assert (own.attrs["scheme"], kernel.attrs["scheme"]) == ("implicit", "limited")
    kernel = kernel.interp(length=own.length)
    for name in ("shadow_value", "coupling"):
        assert abs(own[name] - kernel[name]).mean() < 6e-3 * abs(kernel[name]).mean()


def test_its_adjoint_passes_a_taylor_test():
    case = cod(SHORT, FEATURES["ricker beside stocking"])

    def change(time, length):
        return np.exp(-(((length - 50) / 15) ** 2) - ((time - 2) / 2) ** 2)

    def run(size):
        def control(time, length):
            return 0.2 + 0.1 * np.tanh((length - 60) / 15) + size * change(time, length)

        return ff.simulate(case, control=control, scheme="implicit", cells=240, courant=2)

    base = run(0)
    adjoint, bump = ff.solve_adjoint(base), change(base.time.values[:, None], base.length.values)
    gain = (adjoint.switching * base.density * base.length_width * bump).sum("length")
    slope = (gain * np.exp(-0.05 * base.time)).integrate("time")
    remainders = [run(size).revenue - base.revenue - size * slope for size in (0.08, 0.04, 0.02)]
    assert orders(remainders) == approx([2, 2], abs=0.15)
