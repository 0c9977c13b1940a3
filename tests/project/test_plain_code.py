"""Habits that no rule of ruff holds off."""

import ast
from graphlib import TopologicalSorter

import pytest

from tests.stocks import ROOT

PACKAGE = ROOT / "fipy_fishery"
TREES = {path: ast.parse(path.read_text("utf-8")) for path in PACKAGE.rglob("*.py")}
CORE = ("_laws", "_mesh", "_steady", "_solvers", "_problem", "_search", "_findings", "_questions")


def is_two_assignments(node):
    """A swap is one thing."""
    if not isinstance(node, ast.Assign):
        return False
    sides = node.targets[0], node.value
    if not all(isinstance(side, ast.Tuple) for side in sides):
        return False
    names, values = (sorted(map(ast.unparse, side.elts)) for side in sides)
    return names != values


def is_times_a_flag(node):
    if not (isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult)):
        return False
    is_text = isinstance(node.left, ast.Constant) and isinstance(node.left.value, str)
    is_sequence = is_text or isinstance(node.left, ast.List | ast.Tuple | ast.JoinedStr)
    is_flag = isinstance(node.right, ast.Compare | ast.BoolOp | ast.UnaryOp)
    return is_sequence and (is_flag or ast.unparse(node.right).startswith("bool("))


@pytest.mark.parametrize(
    ("is_habit", "example"),
    [(is_two_assignments, "a, b = 1, 2"), (is_times_a_flag, "[a] * (b > 1)")],
)
def test_a_habit_stays_out(is_habit, example):
    assert any(map(is_habit, ast.walk(ast.parse(example))))
    found = [
        (path, n.lineno) for path, tree in TREES.items() for n in ast.walk(tree) if is_habit(n)
    ]
    assert not found


def test_no_cache_of_the_core_outlives_its_problem():
    cached = [
        node.name
        for path, tree in TREES.items()
        for node in tree.body
        if path.parent.name in CORE
        and any("cache" in ast.unparse(d) for d in getattr(node, "decorator_list", ()))
    ]
    assert cached == ["_source_digest"]


def test_no_files_of_a_folder_import_each_other_in_a_circle():
    imports = {
        path: {
            path.parent / f"{name}.py"
            for node in ast.walk(tree)
            if isinstance(node, ast.ImportFrom) and node.level == 1
            for name in ([node.module] if node.module else [alias.name for alias in node.names])
        }
        for path, tree in TREES.items()
    }
    assert set(TopologicalSorter(imports).static_order()) >= set(TREES)
