"""FiPy's solver suites and MPI, as other work on the same machine leaves them."""

import json
import os

import pytest

import fipy_fishery as ff
from fipy_fishery._solvers.fipy_terms import fipy, line_mesh
from tests.stocks import SHORT, approx, cod, run

TWO_RANKS = "import types\nMPI = types.SimpleNamespace(COMM_WORLD=types.SimpleNamespace(size=2))"


@pytest.mark.parametrize(
    ("suite", "mpi"), [("petsc", None), ("scipy", TWO_RANKS)], ids=["petsc", "mpi"]
)
def test_a_suite_that_cannot_load_changes_nothing(suite, mpi, tmp_path):
    if mpi:
        (tmp_path / "mpi4py.py").write_text(mpi)
    line = "simulate cod --threshold 60 --cells 10 --set economics.horizon=6 --json"
    done = run(*line.split(), env=os.environ | {"FIPY_SOLVERS": suite, "PYTHONPATH": str(tmp_path)})
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout)["revenue"] == approx(
        ff.simulate(cod(SHORT), 60, cells=10).revenue
    )


def test_meshes_are_serial():
    assert line_mesh(nx=3, dx=1.0).communicator is fipy.tools.serialComm is not fipy.parallelComm
