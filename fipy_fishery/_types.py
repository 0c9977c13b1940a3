"""Type names shared by every stage."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]
Curve = Callable[[Array], Array]
# Annotates what NumPy broadcasts: one number for the whole stock, or one for each place.
Values = Any
