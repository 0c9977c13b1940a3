"""A formula as a tree of arithmetic. Its text is only ever read, and never run as code."""

import ast
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

from .._errors import suggestion
from .._types import Values

VARIABLES = ("length", "age", "weight", "l_inf", "k")
MOST_CHARACTERS = 1000
MOST_DEPTH = 40
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
    ast.USub: np.negative,
    ast.UAdd: np.positive,
}
_OF_ONE = {"exp": np.exp, "log": np.log, "sqrt": np.sqrt}
_OF_SEVERAL = {"min": np.minimum, "max": np.maximum}
# Signs that come with a formula pasted from a paper.
_PLAIN_SIGNS = str.maketrans({"\u2212": "-", "\u2013": "-", "\u00d7": "*", "\u00b7": "*"})
_ALLOWED = f"numbers, + - * / ^, {', '.join([*VARIABLES, *_OF_ONE, *_OF_SEVERAL])}"
_TOO_DEEP = f"is nested more than {MOST_DEPTH} deep. Simplify it, or give a table"


@dataclass(frozen=True)
class _Operation:
    function: Callable[..., Any]
    operands: tuple["_Term", ...]


_Term = float | str | _Operation  # a number, the name of a variable, or something done to terms


class Formula:
    """Raises ValueError for a text that is not arithmetic, in words that follow its key."""

    def __init__(self, text: str) -> None:
        self.variables: set[str] = set()
        self._term = self._read(_syntax(text), depth=0)

    def __call__(self, values: Mapping[str, Values]) -> Values:
        """What is undefined comes out as NaN or infinity, for the caller to judge."""
        with np.errstate(all="ignore"):
            return _value(self._term, values)

    def _read(self, node: ast.expr, depth: int) -> _Term:
        if depth > MOST_DEPTH:
            raise ValueError(_TOO_DEEP)
        if isinstance(node, ast.Constant) and type(node.value) in (int, float):
            return float(repr(node.value))  # through text, so that a huge one becomes infinity
        if isinstance(node, ast.Name):
            if node.id not in VARIABLES:
                hint = suggestion(node.id, VARIABLES).removesuffix(".")
                raise ValueError(f"uses the unknown name {node.id[:30]}. {hint}")
            self.variables.add(node.id)
            return node.id
        function, operands = _operation(node)
        return _Operation(function, tuple(self._read(one, depth + 1) for one in operands))


def _syntax(text: str) -> ast.expr:
    if len(text) > MOST_CHARACTERS:
        raise ValueError(
            f"is too long: its length is {len(text):,} characters, and the limit is "
            f"{MOST_CHARACTERS:,}. Shorten it, or give a table"
        )
    plain = " ".join(text.translate(_PLAIN_SIGNS).split())
    if stray := re.search(r"[^A-Za-z0-9_+\-*/^(),. ]|\d(?![eE][-+]?\d)[A-DF-Za-df-z]", plain):
        raise ValueError(f"holds {stray[0]!r}. A formula has only {_ALLOWED}, and * to multiply")
    try:
        return ast.parse(plain.replace("^", "**"), mode="eval").body
    except (RecursionError, MemoryError):
        raise ValueError(_TOO_DEEP) from None
    except SyntaxError as error:
        if "nested" in error.msg:
            raise ValueError(_TOO_DEEP) from None
        raise ValueError("is not arithmetic. Check its brackets, and write * to multiply") from None


def _operation(node: ast.expr) -> tuple[Callable[..., Any], list[ast.expr]]:
    if isinstance(node, ast.BinOp) and type(node.op) in _OPERATORS:
        return _OPERATORS[type(node.op)], [node.left, node.right]
    if isinstance(node, ast.UnaryOp) and type(node.op) in _OPERATORS:
        return _OPERATORS[type(node.op)], [node.operand]
    if isinstance(node, ast.Call) and isinstance(node.func, ast.Name) and not node.keywords:
        name = node.func.id
        if name in _OF_ONE and len(node.args) == 1:
            return _OF_ONE[name], node.args
        if name in _OF_SEVERAL and len(node.args) > 1:
            return lambda *values: reduce(_OF_SEVERAL[name], values), node.args
        if name in _OF_ONE | _OF_SEVERAL:
            wanted = "one value" if name in _OF_ONE else "two values or more"
            raise ValueError(f"gives {name} {len(node.args)} values, where it takes {wanted}")
    raise ValueError(f"is not arithmetic. A formula has only {_ALLOWED}")


def _value(term: _Term, values: Mapping[str, Values]) -> Values:
    if isinstance(term, _Operation):
        return term.function(*(_value(operand, values) for operand in term.operands))
    return values[term] if isinstance(term, str) else term
