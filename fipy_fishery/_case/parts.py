"""The sections for a part of the stock or of the fishery, which give only what differs."""

from typing import Annotated, Any

from pydantic import Field, create_model, model_validator

from . import sections
from .fields import Section


class _Differences(Section):
    @model_validator(mode="before")
    @classmethod
    def _without_gaps(cls, content: Any) -> Any:
        """A key that was to be removed need not have been there."""
        if not isinstance(content, dict):
            return content
        return {n: v for n, v in content.items() if v is not None or n not in cls.model_fields}


def _differences(section: type[Section]) -> Any:
    """The same keys, each None unless it is given."""
    fields: dict[str, Any] = {
        name: (
            Annotated[field.annotation, Field(), *field.metadata],
            Field(None, description=field.description, json_schema_extra=field.json_schema_extra),
        )
        for name, field in section.model_fields.items()
    }
    name = f"Own{section.__name__}"
    return create_model(name, __base__=_Differences, __module__=__name__, **fields)


OwnGrowth: Any = _differences(sections.Growth)
OwnMortality: Any = _differences(sections.Mortality)
OwnWeight: Any = _differences(sections.Weight)
OwnHarvest: Any = _differences(sections.Harvest)
OwnGear: Any = _differences(sections.Gear)
OwnPrice: Any = _differences(sections.Price)
OwnCosts: Any = _differences(sections.Costs)
OwnAnglers: Any = _differences(sections.Anglers)
FLEET_TABLES = ("gear", "price", "costs", "anglers")


class FleetKeys(OwnHarvest):
    """Any key of [harvest], and four tables. What is left out comes from the case's own."""

    gear: OwnGear = OwnGear()
    price: OwnPrice = OwnPrice()
    costs: OwnCosts = OwnCosts()
    anglers: OwnAnglers = OwnAnglers()


class Males(_Differences):
    """What differs for males. The case's own sections are then the females'."""

    growth: OwnGrowth = OwnGrowth()
    mortality: OwnMortality = OwnMortality()
    weight: OwnWeight = OwnWeight()


def stated(part: Section) -> dict[str, Any]:
    """The plain keys that a part gives."""
    return {
        name: value
        for name, value in vars(part).items()
        if value is not None and not isinstance(value, Section)
    }


def own_key(key: str) -> str:
    """The key of the case's own sections that a part's key stands in for."""
    if fleet_in(key) is None:
        return key.removeprefix("males.")
    inside = key.split(".", 2)[2]
    return inside if "." in inside else f"harvest.{inside}"


def fleet_in(key: str) -> str | None:
    """The fleet that a key is of."""
    parts = key.split(".")
    return parts[1] if parts[0] == "fleets" and len(parts) > 2 else None


def fleet_key(fleet: str | None, key: str) -> str:
    """One of the case's own keys as that of a fleet. Without a fleet it stays as it is."""
    return f"fleets.{fleet}.{key.removeprefix('harvest.')}" if fleet else key
