import sys

import pytest

from fipy_fishery._cli.main import main


@pytest.fixture(scope="module")
def browser():
    from benchmarks.browser import CHROMIUM, chromium

    if CHROMIUM is None:
        pytest.skip("Chromium is not installed, so the pages are not tested in a browser")
    with chromium() as browser:
        yield browser


@pytest.fixture
def command(monkeypatch, capsys, tmp_path):
    """Runs in this process, in an empty folder. Gives the exit status and both streams."""
    monkeypatch.chdir(tmp_path)

    def call(line, *more):
        monkeypatch.setattr(sys, "argv", ["fipy-fishery", *line.split(), *map(str, more)])
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code, *capsys.readouterr()

    return call
