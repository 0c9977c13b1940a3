"""How well `fit_lengths` does on synthetic samples. The fish are simulated one by one, here.

python -m cases.length_studies [FOLDER [PAGE]] takes some minutes, so `make test` leaves it out.
"""

import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.stats import truncnorm

import fipy_fishery as ff
from postprocess.output import fill_page, write_table

L_INF, K, M, L50, L95 = 100.0, 0.2, 0.3, 50.0, 65.0
STOCK = {
    "growth": {"l_inf": L_INF, "k": K, "cv": 0.1},
    "mortality": {"rate": M},
    "fertility": {"maturity": 66, "maturity_95": 70, "maturity_by": "age"},
}
STEADY_SPR = 0.231009  # at F = M, by LBSPR's model with classes of no width
_EARLIER = 30  # years of recruits before the first sample


def catches(
    random: np.random.Generator, rates: np.ndarray, recruits: np.ndarray, fish: int
) -> list[np.ndarray]:
    """Lengths caught in each year of `rates`. `recruits` starts `_EARLIER` years before them."""
    born = random.choice(recruits.size, 40 * fish * recruits.size, p=recruits / recruits.sum())
    born = born + random.random(born.size) - _EARLIER
    l_inf = truncnorm.ppf(random.random(born.size), -2, 2, L_INF, 0.1 * L_INF)
    time, most, caught = born, M + rates.max(), []
    while time.size:  # chances of death come at the greatest rate, and are thinned
        time = time + random.exponential(1 / most, time.size)
        length, luck = l_inf * -np.expm1(-K * (time - born)), most * random.random(time.size)
        rate = rates[np.clip(time, 0, rates.size - 1).astype(int)]
        fishing = rate / (1 + 19 ** ((L50 - length) / (L95 - L50)))
        caught.append(np.array([time, length])[:, luck < fishing])
        alive = (luck > fishing + M) & (time < rates.size)
        time, born, l_inf = time[alive], born[alive], l_inf[alive]
    when, lengths = np.hstack(caught)
    return [random.permutation(lengths[when // 1 == year])[:fish] for year in range(rates.size)]


def sheet(by_year: list[np.ndarray]) -> pd.DataFrame:
    rows = [
        pd.DataFrame({"year": 2001 + i, "length_cm": own.round()}) for i, own in enumerate(by_year)
    ]
    return pd.concat(rows, ignore_index=True)


def series(seed: int, years: int = 10, fish: int = 1000) -> tuple[pd.DataFrame, float]:
    """With recruitment of CV 0.6, and a rate that halves or doubles. And its last rate."""
    random = np.random.default_rng(seed)
    rates = np.geomspace(*[0.2, 0.4][:: random.choice([1, -1])], years)
    recruits = random.lognormal(0, np.sqrt(np.log(1.36)), _EARLIER + years)
    return sheet(catches(random, rates, recruits, fish)), rates[-1]


def coverage(samples: int) -> list[dict[str, object]]:
    years = catches(
        np.random.default_rng(0), np.full(samples, M), np.ones(_EARLIER + samples), 1000
    )
    fits = [ff.fit_lengths(sheet([own]), STOCK) for own in years]
    truths = {"fishing_rate": M, "gear_l50": L50, "gear_l95": L95, "spr": STEADY_SPR}
    rows = []
    for name, truth in truths.items():
        held = [abs(fit[name] - truth) < 1.96 * fit[f"{name}_se"] for fit in fits]
        rows.append(
            {
                "Estimate": fits[0][name].long_name,
                "Truth": truth,
                "Mean estimate": float(f"{np.mean([fit[name] for fit in fits]):.3g}"),
                "95% ranges that hold it": f"{np.mean(held):.1%}",
            }
        )
    return rows


def changing(count: int) -> list[dict[str, object]]:
    errors: dict[str, list[tuple[float, bool]]] = {"Steady": [], "Dynamic": []}
    for seed in range(count):
        data, truth = series(seed)
        for name, found in errors.items():
            fit = ff.fit_lengths(data, STOCK, dynamic=name == "Dynamic")
            found.append(
                (
                    float(fit.fishing_rate) / truth - 1,
                    bool(abs(fit.fishing_rate - truth) < 1.96 * fit.fishing_rate_se),
                )
            )
    return [
        {
            "Fit": name,
            "Median error of the last year's F": f"{np.median(np.abs(misses)):.0%}",
            "Root mean square": f"{np.sqrt(np.mean(np.square(misses))):.0%}",
            "95% ranges that hold it": f"{np.mean(held):.0%}",
        }
        for name, (misses, held) in (
            (name, zip(*found, strict=True)) for name, found in errors.items()
        )
    ]


if __name__ == "__main__":
    warnings.simplefilter("ignore", ff.FisheryWarning)
    folder = Path(sys.argv[1] if sys.argv[1:] else "out/studies")
    folder.mkdir(parents=True, exist_ok=True)
    write_table(folder, "coverage", coverage(200))
    write_table(folder, "changing", changing(50))
    if sys.argv[2:]:
        fill_page(Path(sys.argv[2]), folder / "tables")
