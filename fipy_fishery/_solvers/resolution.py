"""How finely a run is to be solved."""

from typing import NamedTuple

from .._laws.spread import USUAL_NODES
from .._mesh.coast import USUAL_AREAS
from .schemes import Scheme
from .time_steps import Busiest

MIN_CELLS = 4
MAX_CELLS = 100_000


class Resolution(NamedTuple):
    """What is asked for. The mesh that follows depends on the management too."""

    scheme: Scheme
    cells: int  # of a group that grows as the case says
    horizon: float
    courant: float
    rate: float = 0.0  # the fishing rate that the steps must bear
    nodes: int = USUAL_NODES  # groups in each piece of the spread in growth
    # The mesh is a coarser one with each cell and step cut into so many parts. Such meshes are
    # exactly alike, as extrapolation needs.
    refinement: int = 1
    # When things change fastest, for a scheme that can lengthen its steps at other times.
    busiest: Busiest = "start"
    # Groups that no fish ever enters are left out, but an adjoint must value a fish in them too.
    keeps_empty_groups: bool = False
    # Whether groups are placed around each rule's own limits. If not, all rules share one mesh.
    follows_limits: bool = True
    has_yearly_edges: bool = False  # whether a step ends at each new year, where a rule may change
    areas: int = USUAL_AREAS  # along a coast, on each side of a reserve's edge

    def refined(self, parts: int) -> "Resolution":
        return self._replace(cells=self.cells * parts, refinement=self.refinement * parts)

    def coarsened(self, parts: int) -> "Resolution":
        """The resolution that this one refines, or else one of about so few cells."""
        if self.refinement % parts:
            return self.with_cells(max(self.cells // parts, 2))
        return self._replace(cells=self.cells // parts, refinement=self.refinement // parts)

    def with_cells(self, cells: int) -> "Resolution":
        return self._replace(cells=cells, refinement=1)
