"""Rewrite what stands between <!-- generated NAME --> and <!-- end --> in these pages."""

import inspect
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

import typer
from pydantic.fields import FieldInfo

import fipy_fishery as ff
from fipy_fishery._case.schema import section_classes, unit_of
from fipy_fishery._case.uncertain import Distribution
from fipy_fishery._cli.main import application
from fipy_fishery._problem.features import FEATURES, Place
from fipy_fishery._results.variables import VARIABLES
from fipy_fishery._tables.vocabulary import NAMES
from fipy_fishery.plots._figures import _KINDS

DOCS = Path(__file__).parent
_PLACES = {
    Place.IMPLICIT: "The `implicit` scheme",
    Place.UPWIND: "The `upwind` scheme",
    Place.COMPILED: "The compiled engine",
    Place.ADJOINT: "`solve_adjoint`",
    Place.CONTROL: "`control`",
    Place.REPLAY: "`simulate` with a control",
    Place.CHECKPOINT: "`uncertainty` with a checkpoint",
    Place.LENGTH_FIT: "`fit lengths`",
    Place.DYNAMIC_FIT: "`fit lengths --dynamic`",
}


def _table(header: str, rows: Iterable[Iterable[str]]) -> str:
    names = header.split(", ")
    return "".join(f"| {' | '.join(row)} |\n" for row in [names, ["---"] * len(names), *rows])


def _plain(unit: str) -> str:
    return re.sub("[{}]", "", unit)


def _fields(fields: dict[str, FieldInfo]) -> str:
    def row(name: str, field: FieldInfo) -> list[str]:
        kinds = (field.annotation, *get_args(field.annotation))
        choices = [
            f'`"{c}"`' for kind in kinds if get_origin(kind) is Literal for c in get_args(kind)
        ]
        default = (
            "required"
            if field.is_required()
            else ""
            if field.default in (None, {}, ())
            else f"`{str(field.default).replace('False', 'false')}`"
        )
        meaning = f"{field.description}" + (f": {', '.join(choices)}" if choices else "")
        return [f"`{name}`", meaning, _plain(unit_of(field)), default]

    return _table("Key, Meaning, Unit, Default", (row(*item) for item in fields.items()))


def keys() -> str:
    sections = section_classes()
    top = {name: field for name, field in ff.Case.model_fields.items() if name not in sections}
    parts = [
        f"### [{name}]\n\n{kind.__doc__}\n\n{_fields(kind.model_fields)}"
        for name, kind in sections.items()
    ]
    return "\n".join([_fields(top), *parts])


def _commands(group: Any, prefix: str = "") -> Iterable[str]:
    for name, command in group.commands.items():
        if hasattr(command, "commands"):
            yield from _commands(command, f"{name} ")
            continue
        arguments = [p.metavar for p in command.params if p.param_type_name == "argument"]
        rows = [
            [
                f"`{' '.join(filter(None, (p.opts[0], p.metavar)))}`",
                p.help,
                f"`{p.default}`" if p.default is not None and not p.is_flag else "",
            ]
            for p in command.params
            if p.param_type_name == "option" and p.opts[0] not in ("--set", "--json", "--out")
        ]
        options = f"\n{_table('Option, Meaning, Default', rows)}" if rows else ""
        yield f"### {' '.join([prefix + name, *arguments])}\n\n{command.help}\n{options}"


def _signature(name: str, item: Any) -> str:
    signature = inspect.signature(item)
    bare = [
        p.replace(annotation=p.empty)
        for p in signature.parameters.values()
        if p.name != "self" and p.name[0] != "_"
    ]
    return f"### {name}\n\n`{name}{inspect.Signature(bare)}`\n\n{inspect.getdoc(item)}\n"


def functions() -> str:
    items = {n: getattr(ff, n) for n in ff.__all__ if inspect.isfunction(getattr(ff, n))}
    items |= {"Rule": ff.Rule, "Observations": ff.Observations, "MixedFishery": ff.MixedFishery}
    items |= {"Case.with_laws": ff.Case.with_laws}
    items |= {f"plots.{name}": getattr(ff.plots, name) for name in ff.plots.__all__}
    return "\n".join(_signature(*item) for item in items.items())


def features() -> str:
    def entry(place: Place, obstacles: dict[Place, str]) -> str:
        if place not in obstacles:
            return "yes"
        return "`limited` takes over" if place is Place.IMPLICIT else "refused"

    rows = (
        [f.name[0].upper() + f.name[1:], *(entry(p, f.obstacles) for p in Place)] for f in FEATURES
    )
    return _table(", ".join(["Feature", *map(_PLACES.__getitem__, Place)]), rows)


PARTS = {
    "features": features,
    "keys": keys,
    "distribution": lambda: _fields(Distribution.model_fields),
    "columns": lambda: _table(
        "Column, Usual names", ([role, ", ".join(sorted(names))] for role, names in NAMES.items())
    ),
    "commands": lambda: "\n".join(_commands(typer.main.get_command(application()))),
    "functions": functions,
    "panels": lambda: _table(
        "Result, Panels",
        ([kind, ", ".join(f"`{p}`" for p in panels)] for kind, (panels, _) in _KINDS.items()),
    ),
    "variables": lambda: _table(
        "Name, Meaning, Unit",
        ([f"`{n}`", text, _plain(unit)] for n, (text, unit) in VARIABLES.items()),
    ),
}


def generated(page: Path) -> str:
    def part(found: re.Match[str]) -> str:
        return f"<!-- generated {found[1]} -->\n{PARTS[found[1]]()}<!-- end -->"

    return re.sub(
        r"<!-- generated (\w+) -->.*?<!-- end -->", part, page.read_text("utf-8"), flags=re.DOTALL
    )


if __name__ == "__main__":
    for page in DOCS.glob("*.md"):
        page.write_text(generated(page), "utf-8")
