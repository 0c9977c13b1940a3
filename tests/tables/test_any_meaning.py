"""However a clean sample is named, padded or laid out, a fit gives its numbers or refuses."""

import numpy as np
import pandas as pd
import pytest

import fipy_fishery as ff
from tests.stocks import ROOT, approx

CASE = ff.load_case(ROOT / "tests/inputs/sheets/case.toml")
UNKNOWN = ["CatchNo", "CANUM", "x7", "kpl", "tally", "Var3", "individus", "amount"]
MISLEADING = {
    "count": ["number", "fish", "value", "size", "total", "no"],
    "decoy": ["n", "count", "number", "size", "value", "freq", "no", "catch"],
}


def lengths(random):
    sizes = 24 + random.gamma(2.2, 5, random.integers(300, 900))
    return pd.DataFrame({"length": 2 * (sizes[sizes < 62] / 2).round()})


def ages(random):
    return pd.DataFrame({"age": 1 + random.geometric(0.35, random.integers(200, 600))})


def trips(random):
    return pd.DataFrame({"kept": random.negative_binomial(2, 0.5, random.integers(150, 400))})


def maturity(random):
    length = 2 * random.integers(10, 24, 400)
    is_mature = random.random(400) < 1 / (1 + np.exp((32 - length) / 2.5))
    return pd.DataFrame({"length": length, "mature": is_mature.astype(int)})


FITS = {
    "lengths": (lengths, lambda table: ff.fit_lengths(table, CASE).spr),
    "catch curve": (ages, lambda table: ff.fit_catch_curve(table).total_mortality),
    "creel": (trips, lambda table: ff.fit_creel(table).catch_per_trip),
    "maturity": (maturity, lambda table: ff.fit_maturity(table).maturity),
}


def aggregated(random, fish):
    """By class, and perhaps by a haul or a month whose column is then dropped or kept."""
    group = random.choice(["", "haul", "month", "Sta"])
    if group:
        fish = fish.assign(**{group: random.integers(1, random.choice([3, 5, 13]), len(fish))})
    table = fish.value_counts().sort_index().reset_index()
    if group and random.random() < 0.5:
        table = table.sort_values([group, table.columns[0]])
    return table.drop(columns=group) if group and random.random() < 0.3 else table


def across(random, fish):
    role = fish.columns[0]
    parts = fish.assign(part=random.integers(0, 3, len(fish)))
    table = pd.crosstab(parts.part, parts[role])
    if random.random() < 0.5:
        return table.rename_axis("haul").reset_index()
    return table.set_axis(["Jan", "Feb", "Mar"]).T.reset_index()


def with_decoys(random, table):
    rows = len(table)
    decoys = [
        np.arange(rows) + 1,
        np.full(rows, 15),
        random.integers(1, 9, rows),
        random.uniform(20, 60, rows).round(1),
        random.choice(["north", "south"], rows),
    ]
    for place in random.permutation(len(decoys))[: random.integers(0, 3)]:
        name = random.choice([*MISLEADING["decoy"], *UNKNOWN, "depth", "site"])
        if name not in table:
            table = table.assign(**{name: decoys[place]})
    return table


def disguised(random, fish):
    layout = random.choice(["single", "classes", "classes", "across"])
    if layout == "across" and fish.shape[1] == 1:
        return across(random, fish)
    table = aggregated(random, fish) if layout == "classes" else fish
    names = {"count": random.choice(["count", "n", *UNKNOWN, *MISLEADING["count"]])}
    if random.random() < 0.2:
        role = fish.columns[0]
        names[role] = random.choice([f"T{role.title()}", f"fish_{role}", "v1", "size"])
    if len(set(names.values())) == len(names):
        table = table.rename(columns=names)
    table = with_decoys(random, table)
    return table[random.permutation(table.columns)]


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("kind", FITS)
@pytest.mark.slow
def test_the_same_numbers_or_a_refusal(kind, seed):
    random, (sample, fit), fitted = np.random.default_rng(seed), FITS[kind], 0
    for _ in range(50):
        fish = sample(random)
        table = disguised(random, fish)
        try:
            found = fit(table).item()
        except ff.InputError:
            continue
        # Readings whose answers agree to 1% are not asked about.
        assert found == approx(fit(fish).item(), rel=0.011), table.head(30).to_csv(index=False)
        fitted += 1
    assert fitted >= 8  # refusing everything must not pass
