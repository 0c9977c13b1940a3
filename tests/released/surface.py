"""What a program can rely on: names, arguments, flags, and what each command prints.

`python -m tests.released.surface` prints all of it as JSON. A release adds its own file of that
to this folder, and none is ever edited.
"""

import contextlib
import inspect
import io
import json
import sys
import warnings
from unittest import mock

import typer

import fipy_fishery as ff
from fipy_fishery._cli.main import application
from tests.stocks import ROOT

_QUICK = "--engine compiled"
_RULES = {"cod": (50, 60), "sea-bass": (36, 42), "largemouth-bass": (305, 400)}
COMMANDS = [
    line.format(case=case, today=today, new=new)
    for case, (today, new) in _RULES.items()
    for line in (
        "steady {case} --threshold {new}",
        f"simulate {{case}} --threshold {{new}} {_QUICK}",
        f"optimize {{case}} {_QUICK}",
        f"optimize {{case}} --choose threshold,rate --min-spr 0.4 --cells 200 {_QUICK}",
        f"control {{case}} --set economics.horizon=15 {_QUICK}",
        "compare {case} --set harvest.threshold={today} --rule {new}",
        "reference {case} --threshold {today}",
        "convergence {case} --threshold {new} --cells 100,200,400",
        "sensitivity {case} --vary mortality.rate=0.15,0.25",
        "uncertainty {case} --draws 8",
    )
] + [
    "fit growth cases/examples/perch.csv",
    "fit weight cases/examples/perch.csv",
    "fit mortality --max-age 12",
]


def signatures():
    items = {name: getattr(ff, name) for name in ff.__all__}
    items |= {f"plots.{name}": getattr(ff.plots, name) for name in ff.plots.__all__}
    items["Case.with_laws"] = ff.Case.with_laws
    return {
        name: {
            p.name: [p.kind.name, None if p.default is p.empty else repr(p.default)]
            for p in inspect.signature(item).parameters.values()
        }
        for name, item in items.items()
        if inspect.isfunction(item) or item is ff.Rule
    }


def flags(group=None, prefix=""):
    found = {}
    for name, command in (group or typer.main.get_command(application())).commands.items():
        if hasattr(command, "commands"):
            found |= flags(command, f"{name} ")
        else:
            found[prefix + name] = sorted(flag for p in command.params for flag in p.opts)
    return found


def printed(line):
    arguments, out = [*line.split(), "--json"], io.StringIO()
    with (
        contextlib.chdir(ROOT),
        contextlib.redirect_stdout(out),
        mock.patch.object(sys, "argv", ["fipy-fishery", *arguments]),
    ):
        application()(arguments, standalone_mode=False)
    return json.loads(out.getvalue())


def _pinned(line):
    content = printed(line)
    content["settings"] = sorted(content["settings"])
    return {name: [] if name in ("warnings", "notes") else v for name, v in content.items()}


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    parts = {"signatures": signatures(), "flags": flags()}
    parts["printed"] = {line: _pinned(line) for line in COMMANDS}
    lines = (
        f"{json.dumps(part)}: {{\n"
        + ",\n".join(f"{json.dumps(k)}: {json.dumps(v)}" for k, v in items.items())
        for part, items in parts.items()
    )
    sys.stdout.write("{" + "\n},\n".join(lines) + "\n}}\n")
