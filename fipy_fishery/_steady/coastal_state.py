"""The steady state of a stock with reserves, extrapolated from two meshes along the coast."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._laws.management import Management
from .._laws.population import Population, population_of
from .._laws.spread import even_groups
from .._mesh.coast import Coast, Outline
from .._numbers import ALMOST_ZERO
from .._numerics import extrapolate
from .._types import Array, Values
from .balance import Balance
from .closure import Closure
from .coastal_balance import CoastalClosure, Guess, balance_from, first_guess
from .coastal_lives import CoastalLives, Years
from .lives import Lives
from .state import SteadyState

_AREAS = 6  # on each side of an edge, on the coarser mesh
_SHOWN_GROUPS = 100


class OnCoast:
    """The state on one mesh. `rougher` is that on another, which serves as a first guess."""

    def __init__(self, closure: Closure, coast: Coast, rougher: "OnCoast | None" = None) -> None:
        self.coast = coast
        self.lives = closure.lives
        self.closure = CoastalClosure(closure, coast)
        self.exposure = coast.exposure(self.lives.management)
        self._stride = 1.0
        if not self.lives.biology.feels_crowding:
            self.balance = self.closure.produced(np.zeros(coast.size))
            return
        guess = rougher._guess_for(coast) if rougher else first_guess(self.closure)
        self._stride = guess.stride
        self.balance = balance_from(self.closure, guess)

    def _guess_for(self, coast: Coast) -> Guess:
        return Guess(self.coast.between(self.balance.crowding, coast.places), self._stride)

    def years(self, lives: Lives, fished: bool = True) -> Years:
        """Those of one wild and one stocked recruit, spread as theirs are; or else evenly."""
        spreads = [
            recruits / (recruits @ self.coast.widths) if recruits.any() else 1 + recruits
            for recruits in (self.balance.wild, self.balance.stocked)
        ]
        along = CoastalLives(lives, self.coast, self.balance.crowding, fished)
        return along.years(np.transpose(spreads))

    @cached_property
    def own_years(self) -> Years:
        return self.years(self.lives)

    def recruits(self, population: Population) -> Array:
        """The wild and the stocked ones a year, by group."""
        wild, stocked = np.array([self.balance.wild, self.balance.stocked]) @ self.coast.widths
        return np.array([wild * population.wild_share, stocked * population.stocked_share])

    def fish_of(self, lives: Lives) -> Array:
        """By area, group and node."""
        years = self.own_years if lives is self.lives else self.years(lives)
        return np.einsum("wg,wagn->agn", self.recruits(lives.population), years.lived)

    @cached_property
    def fish(self) -> Array:
        return self.fish_of(self.lives)

    def total(self, by_area: Array, weights: Values = 1.0) -> Array:
        return np.tensordot(weights * self.coast.widths, by_area, 1)

    def landed(self) -> Array:
        """The weight a year, by area."""
        pairs = zip(self.exposure, self.lives.catches, strict=True)
        return np.sum([own * self.amount(catch.weight) for own, catch in pairs], axis=0)

    def amount(self, per_fish: Values) -> Array:
        """A sum over the fish, by area."""
        return (self.fish * per_fish).sum((1, 2))


@dataclass(frozen=True)
class CoastalState(SteadyState):
    outline: Outline
    coarse: OnCoast
    fine: OnCoast  # the same, where the areas need no refining
    even: Callable[[], SteadyState]  # the stock if the same fishing were spread evenly

    def limit(self, figure: Callable[[OnCoast], Values]) -> Array:
        return _limit(self.coarse, self.fine, figure)

    @cached_property
    def error(self) -> float:
        """The share by which the catch or the spawning may be off, from a third mesh."""
        if self.fine is self.coarse:
            return 0.0
        coast = Coast(self.lives.laws, self.outline, _AREAS // 2)
        coarsest = OnCoast(self.closure, coast, self.coarse)

        def totals(on: OnCoast) -> Array:
            return on.total(np.transpose([on.landed(), on.amount(on.lives.panels.fertility)]))

        best = self.limit(totals)
        rough = _limit(coarsest, self.coarse, totals)
        return float((np.abs(rough - best) / (best + ALMOST_ZERO)).max())

    @cached_property
    def stable(self) -> list[bool]:
        return [not self.state.crowding or self.even().is_stable]

    @cached_property
    def fish(self) -> Array:
        return self.limit(lambda on: on.total(on.fish))

    @cached_property
    def exposed_fish(self) -> list[Array]:
        return list(self.limit(lambda on: on.total(on.fish, on.exposure)))

    @property
    def exposures(self) -> Array:
        return self.fine.exposure @ self.fine.coast.widths

    def recruit_years(self, fished: bool = True) -> Array:
        def of_a_wild_one(on: OnCoast) -> Array:
            wild, _ = (on.own_years if fished else on.years(on.lives, fished=False)).lived
            return on.total(wild)

        return self.lives.population.wild_share[:, None] * self.limit(of_a_wild_one)

    def replacement(self, fished: bool = True) -> float:
        return float(np.vdot(self.recruit_years(fished), self.lives.panels.fertility))

    @property
    def persistence(self) -> float:
        return float(self.limit(lambda on: on.closure.persistence()))

    @property
    def yield_in_empty_water(self) -> float:
        lives = self.lives

        def landed(on: OnCoast) -> Array:
            wild, _ = on.own_years.lived
            pairs = zip(on.total(wild, on.exposure), lives.catches, strict=True)
            return np.sum([(years * catch.weight).sum(1) for years, catch in pairs], axis=0)

        return float(lives.population.wild_share @ self.limit(landed))

    @property
    def leaving(self) -> Array:
        population = self.lives.population
        alive = self.limit(lambda on: (on.recruits(population) * on.own_years.leaving).sum(0))
        return np.maximum(alive, 0.0) * ~population.stays

    def fish_by_class(self, edges: Array) -> Array:
        population = self.lives.population
        biology = population.biology
        if biology.has_spread:
            groups = even_groups(biology, _SHOWN_GROUPS)
            population = population_of(biology, groups, population.release_length)
        return self._between(population, edges, None).sum(0)

    def _between(self, population: Population, lengths: Array, coast: Coast | None) -> Array:
        lives = self.lives if population is self.lives.population else self.lives.of(population)

        def at_nodes(on: OnCoast) -> Array:
            fish = on.fish if lives is self.lives else on.fish_of(lives)
            if coast is None:
                return on.total(fish)
            return np.moveaxis(on.coast.between(np.moveaxis(fish, 0, -1), coast.places), -1, 0)

        so_far = lives.panels.up_to_any(self.limit(at_nodes), population.age(lengths))
        return np.maximum(np.diff(so_far), 0.0)


def _limit(coarse: OnCoast, fine: OnCoast, figure: Callable[[OnCoast], Values]) -> Array:
    return np.asarray(figure(fine) if fine is coarse else extrapolate(figure(coarse), figure(fine)))


def coastal_state(
    closure: Closure, outline: Outline, evenly: Callable[[Management], SteadyState]
) -> CoastalState:
    """`evenly` gives the state under a rule with no reserves."""
    lives = closure.lives
    coarse = fine = OnCoast(closure, Coast(lives.laws, outline, _AREAS))
    if (finer := Coast(lives.laws, outline, 2 * _AREAS)).size > coarse.coast.size:
        fine = OnCoast(closure, finer, coarse)

    def totals(on: OnCoast) -> Array:
        spawning = on.amount(lives.panels.fertility)
        return np.array([*on.balance, spawning]) @ on.coast.widths

    crowding, wild, stocked, spawning = np.maximum(_limit(coarse, fine, totals), 0.0).tolist()
    state = Balance(crowding, spawning, wild, stocked, closure.stocking)
    efforts = lives.efforts * (fine.exposure @ fine.coast.widths)
    rules = (
        own._replace(closed_share=0.0, reserves=(), rate=own.rate * effort, bag=None, quota=None)
        for own, effort in zip(lives.management.fleets, efforts.tolist(), strict=True)
    )
    even = lives.management._replace(fleets=tuple(rules)).for_all(response=0.0)
    return CoastalState(closure, [state], lambda: None, outline, coarse, fine, lambda: evenly(even))
