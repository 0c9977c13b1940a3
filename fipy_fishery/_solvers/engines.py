"""The two engines, and each scheme's solvers on them. A solver is imported when it is needed."""

from importlib import import_module
from typing import Any

from .._errors import InputError, check_choice
from .discretisation import Discretisation
from .schemes import Scheme

ENGINES = ("fipy", "compiled")
MAX_FIPY_STEPS = 500_000


def check_engine(scheme: Scheme, engine: str, steps: int = 0) -> None:
    check_choice("engine", engine, ENGINES)
    if engine not in scheme.forward:
        raise InputError(f'The {scheme.name} scheme runs on FiPy alone. Use engine="fipy".')
    if engine == "fipy" and steps > MAX_FIPY_STEPS:
        raise InputError(
            f"This run has {steps:,} time steps; the limit on the FiPy engine is "
            f"{MAX_FIPY_STEPS:,}. Use the compiled engine, or fewer cells or years."
        )


def forward_solver(on_mesh: Discretisation, engine: str) -> Any:
    scheme = on_mesh.resolution.scheme
    check_engine(scheme, engine, on_mesh.steps)
    modules = scheme.forward if on_mesh.coast is None else scheme.coastal
    return import_module(f".{modules[engine]}", __package__).Forward(on_mesh)


def backward_solver(on_mesh: Discretisation, engine: str) -> Any:
    scheme = on_mesh.resolution.scheme
    check_engine(scheme, engine, on_mesh.steps)
    return import_module(f".{scheme.backward[engine]}", __package__).Backward(on_mesh)
