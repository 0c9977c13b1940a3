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
# Those of the latest release. The earlier files hold theirs.
COMMANDS = [
    "steady parrotfish",
    "steady overstocked-lake --threshold 25",
    f"simulate parrotfish --threshold 35 {_QUICK}",
    f"optimize overstocked-lake {_QUICK}",
    "compare parrotfish --rule 35 --rule threshold=30.5,upper=45",
    "compare sea-bass --rule season=06-15:12-31 --rule threshold=42,phase_in=3",
    "compare sea-bass --set anglers.catch_per_trip=2 --rule bag=1",
    "reference parrotfish --spr-target 0.4",
    "fit lengths cases/examples/snapper.csv --case parrotfish --set growth.l_inf=60"
    " --set harvest.threshold=none --set initial.state=unharvested",
    "fit catch-curve cases/examples/perch.csv",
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
