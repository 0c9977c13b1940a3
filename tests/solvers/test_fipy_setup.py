"""FiPy's solver suites and MPI, as other work on the same machine leaves them."""

import json
import os

import pytest

import fipy_fishery as ff
from fipy_fishery._solvers import fipy_terms
from fipy_fishery._solvers.fipy_terms import fipy, line_mesh
from tests.stocks import SHORT, approx, cod, run

TWO_RANKS = "import types\nMPI = types.SimpleNamespace(COMM_WORLD=types.SimpleNamespace(size=2))"


LINE = "simulate cod --threshold 60 --cells 10 --set economics.horizon=6 --json"


def test_a_suite_that_cannot_load_changes_nothing():
    done = run(*LINE.split(), env=os.environ | {"FIPY_SOLVERS": "petsc"})
    assert done.returncode == 0, done.stderr
    expected = ff.simulate(cod(SHORT), 60, cells=10)
    assert json.loads(done.stdout)["revenue"] == approx(expected.revenue)


def test_ranks_that_fipy_cannot_serve_get_a_way_out(tmp_path):
    (tmp_path / "mpi4py.py").write_text(TWO_RANKS)
    environment = os.environ | {"FIPY_SOLVERS": "scipy", "PYTHONPATH": str(tmp_path)}
    refused = run(*LINE.split(), env=environment)
    assert refused.returncode == 2
    assert "without MPI, or use the compiled engine" in refused.stderr
    assert run(*LINE.split(), "--engine", "compiled", env=environment).returncode == 0


@pytest.mark.parametrize("scheme", ["implicit", "limited"])
def test_fipys_public_parts_alone_give_the_same_run_and_adjoint(scheme, monkeypatch):
    def solved():
        result = ff.simulate(cod(SHORT), 60, cells=20, scheme=scheme)
        return result.revenue, ff.solve_adjoint(result).shadow_value.values

    revenue, shadow = solved()
    monkeypatch.setattr(fipy_terms, "SHORTCUTS_TESTED_ON", ())
    assert type(fipy_terms.exact_solver()) is fipy_terms.LinearLUSolver
    plain_revenue, plain_shadow = solved()
    assert plain_revenue == approx(revenue, rel=1e-12)
    assert plain_shadow == approx(shadow, rel=1e-9, abs=1e-12)


def test_meshes_are_serial():
    assert line_mesh(nx=3, dx=1.0).communicator is fipy.tools.serialComm is not fipy.parallelComm
