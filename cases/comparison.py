"""One of our numbers beside another package's."""

from typing import NamedTuple


class Comparison(NamedTuple):
    package: str
    setting: str
    theirs: float
    ours: float
    within: float = 1e-4  # the share by which their own steps and classes may move them
