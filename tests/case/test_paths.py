"""Keys are paths of any depth."""

from pydantic import BaseModel

from fipy_fishery._case.overrides import apply
from fipy_fishery._case.paths import leaves, value_at, with_values


class Gear(BaseModel):
    l50: float = 30.0
    l95: float = 36.0


class Fleet(BaseModel):
    gear: Gear = Gear()


class Fishery(BaseModel):
    fleets: dict[str, Fleet]


def test_a_deep_key_is_read_and_set_in_a_model_and_in_plain_content():
    fishery = Fishery(fleets={"trawl": Fleet(), "anglers": Fleet()})
    changed = with_values(fishery, {"fleets.trawl.gear.l50": 25.0})
    content = fishery.model_dump()
    apply(content, {"fleets.trawl.gear.l50": 25.0})
    assert changed.model_dump() == content
    assert (
        value_at(changed, "fleets.trawl.gear.l50")
        == value_at(content, "fleets.trawl.gear.l50")
        == 25
    )
    assert value_at(fishery, "fleets.trawl.gear.l50") == 30
    assert dict(leaves(content))["fleets.anglers.gear.l95"] == 36


def test_an_absent_part_gives_the_default():
    assert value_at({"growth": 3}, "growth.k", "none") == "none"
    assert value_at(Fleet(), "gear.copy") is None
