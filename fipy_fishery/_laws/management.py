"""What people do: each fleet's rule, and how many fish they stock."""

from typing import Any, NamedTuple

from .._case.seasons import Season
from .fleet_rule import Curbing, Fisher, FleetRule
from .laws import Laws


class Timing(NamedTuple):
    """The part of a rule that a calendar holds. It is all that a calendar is told."""

    stocking: float | None
    # By fleet.
    seasons: tuple[Season | None, ...]
    open_efforts: tuple[float, ...]
    curbing: tuple[Curbing, ...]


class Management(NamedTuple):
    """A Rule with nothing left to the case."""

    fleets: tuple[FleetRule, ...]
    stocking: float | None = None  # in place of the case's plan
    release_length: float | None = None
    chosen: tuple[int, ...] = ()  # the fleets that a search advises; if none are named, all

    @property
    def advised(self) -> tuple[int, ...]:
        return self.chosen or tuple(range(len(self.fleets)))

    @property
    def lead(self) -> FleetRule:
        """The rule of the first fleet that is advised."""
        return self.fleets[self.advised[0]]

    @property
    def threshold(self) -> float | None:
        return self.lead.threshold

    @property
    def has_one_threshold(self) -> bool:
        """Whether all fleets that are advised share theirs."""
        return len({self.fleets[index].threshold for index in self.advised}) == 1

    @property
    def fishing_rate(self) -> float:
        """That of all fleets together."""
        return sum(rule.fishing_rate for rule in self.fleets)

    @property
    def has_bag(self) -> bool:
        return any(rule.bag for rule in self.fleets)

    @property
    def has_quota(self) -> bool:
        return any(rule.quota is not None for rule in self.fleets)

    @property
    def has_response(self) -> bool:
        return any(rule.response for rule in self.fleets)

    @property
    def is_curbed(self) -> bool:
        return self.has_bag or self.has_quota or self.has_response

    @property
    def has_season(self) -> bool:
        return any(rule.season for rule in self.fleets)

    @property
    def has_reserves(self) -> bool:
        return any(rule.has_reserves for rule in self.fleets)

    @property
    def has_schedule(self) -> bool:
        return self.lead.schedule is not None

    @property
    def varies(self) -> bool:
        return any(rule.varies for rule in self.fleets)

    @property
    def timing(self) -> Timing:
        by_fleet = ((rule.season, rule.open_effort, rule.open_curbing) for rule in self.fleets)
        return Timing(self.stocking, *zip(*by_fleet, strict=True))

    @property
    def settled(self) -> "Management":
        """What holds in the long run."""
        if not self.varies:
            return self
        return self.for_all(phase_in=0.0, phase_from=None, schedule=None)

    @property
    def unfished(self) -> "Management":
        """The same stocking, with no fishing."""
        return Management((FleetRule(),) * len(self.fleets), self.stocking, self.release_length)

    def fishers(self, laws: Laws) -> list[Fisher]:
        return [
            Fisher(laws.fleet_with(index, rule.practice), rule)
            for index, rule in enumerate(self.fleets)
        ]

    def stocked_at(self, laws: Laws) -> float:
        """The length at which fish are stocked."""
        return laws.release_length if self.release_length is None else self.release_length

    def limits(self) -> tuple[float, ...]:
        """Every fleet's size limits."""
        return tuple(limit for rule in self.fleets for limit in rule.limits())

    def at(self, threshold: float) -> "Management":
        return self.for_advised(threshold=float(threshold))

    def for_advised(self, **fields: Any) -> "Management":
        return self.for_some(self.advised, **fields)

    def for_all(self, **fields: Any) -> "Management":
        return self._replace(fleets=tuple(rule._replace(**fields) for rule in self.fleets))

    def for_some(self, indices: tuple[int, ...], **fields: Any) -> "Management":
        rules = list(self.fleets)
        for index in indices:
            rules[index] = rules[index]._replace(**fields)
        return self._replace(fleets=tuple(rules))

    def with_total_rate(self, rate: float) -> "Management":
        """The fleets keep their shares of it. If none fishes, those are even."""
        total = sum(rule.rate for rule in self.fleets)
        shares = [rule.rate / total if total else 1 / len(self.fleets) for rule in self.fleets]
        pairs = zip(self.fleets, shares, strict=True)
        return self._replace(
            fleets=tuple(rule._replace(rate=rate * share) for rule, share in pairs)
        )

    def as_record(self) -> dict[str, Any]:
        """What a result keeps: the lead's rule, and with several fleets every one's."""
        record = self.lead.as_record() | {
            "stocking": self.stocking,
            "release_length": self.release_length,
        }
        if len(self.fleets) > 1:
            record |= {"fleets": [rule.as_record() for rule in self.fleets], "chosen": self.chosen}
        return record

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> "Management":
        fleets = tuple(map(FleetRule.from_record, record.get("fleets", [record])))
        stocking = record.get("stocking"), record.get("release_length")
        return cls(fleets, *stocking, tuple(record.get("chosen", ())))


def idle(laws: Laws) -> Management:
    """No fishing, and the case's own stocking."""
    return Management((FleetRule(),) * len(laws.fleets))
