import shlex

import pytest

from fipy_fishery._quoting import command_text


@pytest.mark.parametrize("on_windows", [False, True])
def test_ordinary_commands_read_the_same_in_every_shell(on_windows):
    arguments = ["fit", "my lake.csv", "--where", "year>=2020", "--rule", "threshold=42,bag=2", ""]
    assert command_text(arguments, on_windows) == (
        'fit "my lake.csv" --where "year>=2020" --rule "threshold=42,bag=2" ""'
    )


@pytest.mark.parametrize("argument", ["it's", 'name="a b"', "units.currency=$", "a\\b", "`x`!"])
def test_a_posix_shell_gets_the_argument_back(argument):
    text = command_text([argument], on_windows=False)
    assert shlex.split(text) == [argument]
    assert text.startswith("'") == (argument != "it's")


def test_paths_and_quotes_on_windows():
    arguments = ["C:\\My lakes\\out\\", 'season=["06-15"]']
    assert command_text(arguments, on_windows=True) == (
        '"C:\\My lakes\\out\\\\" "season=[""06-15""]"'
    )
