"""FiPy is the solver of record, and the kernel is held equal to it."""

import numpy as np
import pytest

import fipy_fishery as ff
from fipy_fishery._laws.completion import complete
from fipy_fishery._laws.laws import stated_laws
from fipy_fishery._problem.features import Place, obstacle
from fipy_fishery._solvers import picard
from fipy_fishery._solvers.fipy_terms import fipy
from tests.stocks import SHORT, approx, cod, each_feature, uneven_laws


def assert_same(first, second, names):
    for name in names:
        size = np.abs(first[name]).max().item()
        np.testing.assert_allclose(second[name], first[name], 1e-8, 1e-12 * size, err_msg=name)


@each_feature
@pytest.mark.parametrize(("scheme", "cells"), [("limited", 40), ("upwind", 16)])
def test_engines_agree_and_fish_balance(feature, scheme, cells):
    case = cod(feature, economics__horizon=3)
    if scheme == "upwind" and obstacle(Place.UPWIND, stated_laws(case), complete(case)):
        with pytest.raises(ff.InputError, match="upwind scheme cannot take"):
            ff.simulate(case, 42, scheme=scheme)
        return
    record, kernel = (
        ff.simulate(case, 42, engine=e, scheme=scheme, cells=cells) for e in ("fipy", "compiled")
    )
    assert_same(
        record, kernel, ["density", "revenue", "profit", "sweeps", "fish_died", "fish_grew_out"]
    )
    for run in (record, kernel):
        left = run.fish_died + run.fish_landed + run.fish_dead_releases + run.fish_grew_out
        assert left + run.final_population == approx(run.fish_at_start + run.fish_in, rel=1e-10)
        assert run.density.min() >= 0
    if not obstacle(Place.ADJOINT, stated_laws(case), complete(case)):
        adjoints = [ff.solve_adjoint(kernel, engine=engine) for engine in ("fipy", "compiled")]
        assert_same(*adjoints, ["shadow_value", "coupling", "adjoint_sweeps"])
    scan = ff.scan_thresholds(case, [42], scheme=scheme, cells=cells)
    assert_same(
        record, scan.isel(threshold=0), ["revenue", "profit", "discounted_yield", "objective"]
    )


@pytest.mark.parametrize("scheme", ["limited", "upwind"])
def test_engines_agree_under_a_rule_that_varies_and_in_the_reduced_adjoint(scheme):
    def control(time, length):
        return 0.5 * (length > 40 + 5 * time)

    runs = [
        ff.simulate(cod(SHORT), control=control, engine=e, scheme=scheme, cells=24)
        for e in ("fipy", "compiled")
    ]
    assert_same(*runs, ["density", "revenue"])
    assert_same(
        *(ff.solve_adjoint(runs[0], "reduced", engine=e) for e in ("fipy", "compiled")),
        ["shadow_value"],
    )


@pytest.mark.parametrize("inflow", [1e-3, 1e10])
def test_fipy_solves_at_any_scale(inflow):
    scale = 5e4 / inflow
    case = cod(
        SHORT,
        recruitment__stocking=inflow,
        growth__crowding=5e-6 * scale,
        mortality__crowding=1e-7 * scale,
    )
    usual = ff.simulate(cod(SHORT), 60, engine="compiled", cells=30)
    assert ff.simulate(case, 60, cells=30).revenue * scale == approx(usual.revenue, rel=1e-8)


def test_every_sweep_is_a_fipy_solve(monkeypatch):
    calls, sweep = [], fipy.terms.term.Term.sweep
    monkeypatch.setattr(fipy.terms.term.Term, "sweep", lambda *a, **k: calls.append(sweep(*a, **k)))
    run = ff.simulate(cod(SHORT), 60, cells=30)
    assert run.steps < run.sweeps == len(calls)
    assert ff.solve_adjoint(run).adjoint_sweeps == len(calls) - run.sweeps


def test_python_laws_that_repeat_the_built_in_ones_give_their_results():
    case = cod(SHORT).with_laws(
        growth=lambda e, length: 0.17 * (135.3 - length) / (1 + 5e-6 * e),
        mortality=lambda e, length: 0.2 + 1e-7 * e,
    )
    own, built_in = ff.simulate(case, 60, cells=40), ff.simulate(cod(SHORT), 60, cells=40)
    assert own.revenue == approx(built_in.revenue, rel=1e-6)
    shadow = ff.solve_adjoint(own, case=case).shadow_value.values
    assert shadow == approx(ff.solve_adjoint(built_in).shadow_value.values, rel=1e-4, abs=1e-7)
    with pytest.raises(ff.InputError, match="takes it as case="):
        ff.solve_adjoint(own)


def test_python_laws_balance_and_hold_their_steady_state_to_second_order():
    case = uneven_laws(cod(economics__horizon=3, harvest__threshold=60, initial__state="current"))
    runs = [ff.simulate(case, cells=cells) for cells in (120, 240)]
    errors = [float(run.final_crowding - ff.steady_state(case).crowding) for run in runs]
    assert 3 < errors[0] / errors[1] < 4.8
    assert runs[0].balance_error < 1e-10


def test_sweeps_that_do_not_settle_raise(monkeypatch):
    monkeypatch.setattr(picard, "MAX_SWEEPS", 1)
    with pytest.raises(ff.ConvergenceError, match=r"did not settle.*more cells"):
        ff.simulate(cod(SHORT), 60, cells=20)


def test_damping_settles_what_plain_picard_cannot():
    def sweep(_, sums):
        sums.result[:] = 10 - 4 * sums.guess[0], 3 * sums.guess[0]

    sums = picard.new_picard(2)
    sums.guess[:] = 1, 3
    sweeps = picard.picard_loop(sweep)(None, sums, 1e-9)
    assert sums.guess == approx([2, 6])
    assert 0 < sweeps < 8
