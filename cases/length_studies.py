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


def expected_catch(rates: np.ndarray, recruits: np.ndarray) -> np.ndarray:
    """By year and class of 2 cm, following each month's recruits. Years are as in `catches`."""
    l_inf = truncnorm.ppf((np.arange(25) + 0.5) / 25, -2, 2, L_INF, 0.1 * L_INF)[:, None]
    length = l_inf * -np.expm1(-K * (np.arange(12 * _EARLIER) + 0.5) / 12)
    met = 1 / (1 + 19 ** ((L50 - length) / (L95 - L50)))
    hazard = (M + rates[0] * met) / 12
    fish = np.exp(hazard / 2 - hazard.cumsum(1)) * recruits[:_EARLIER][::-1].repeat(12)
    catch = np.zeros((rates.size, 62))
    for month in range(12 * rates.size):
        year = month // 12
        catch[year] += np.bincount((length // 2).astype(int).ravel(), (fish * met).ravel(), 62)
        fish = np.roll(fish * np.exp(-(M + rates[year] * (met + np.roll(met, -1)) / 2) / 12), 1, 1)
        fish[:, 0] = recruits[_EARLIER + year] * np.exp(-M / 24)
    return catch


def sample_with_year_classes(
    seed: int, spread: float, years: int
) -> tuple[pd.DataFrame, dict[str, object], float]:
    """A sheet, its case and its true SPR. `spread` is the standard deviation of log recruits.

    Over several years the fishing rate is steady, has a trend, or wanders, each in a third.
    """
    random = np.random.default_rng(seed)
    drift = (0.0, random.choice([-0.08, 0.08]), random.normal(0, 0.1, years))[seed % 3]
    rates = random.uniform(0.15, 0.5) * np.exp(np.cumsum(drift * np.ones(years)))
    catch = expected_catch(rates, random.lognormal(0, spread, _EARLIER + years))
    counts = [random.multinomial(1000, own / own.sum()) for own in catch]
    table = pd.DataFrame(dict(zip(2001 + np.arange(years), counts, strict=True)))
    case = STOCK | {"uncertainty": {"recruitment_cv": float(np.sqrt(np.expm1(spread**2)))}}
    fishing = {"gear.law": "logistic", "gear.l50": L50, "gear.l95": L95}
    fishing |= {"harvest.max_rate": rates[-1], "harvest.threshold": 0}
    truth = ff.steady_state(ff.load_case(STOCK, fishing)).spr.item()
    return table.set_axis(pd.Index(1 + 2 * np.arange(62), name="length")), case, truth


def share_held(spread: float, years: int, samples: int) -> float:
    """Of samples whose 95% range of SPR holds the truth. Several years are fitted together."""
    held = []
    for seed in range(samples):
        table, case, truth = sample_with_year_classes(seed, spread, years)
        fit = ff.fit_lengths(table, case, dynamic=years > 1)
        held.append(bool(fit.spr_low <= truth <= fit.spr_high))
    return float(np.mean(held))


def ranges(samples: int) -> list[dict[str, object]]:
    return [
        {
            "Standard deviation of log recruits": spread,
            "One year, steady": f"{share_held(spread, 1, 2 * samples):.0%}",
            "Eight years, dynamic": f"{share_held(spread, 8, samples):.0%}",
        }
        for spread in (0.0, 0.3, 0.6)
    ]


if __name__ == "__main__":
    warnings.simplefilter("ignore", ff.FisheryWarning)
    folder = Path(sys.argv[1] if sys.argv[1:] else "out/studies")
    folder.mkdir(parents=True, exist_ok=True)
    write_table(folder, "coverage", coverage(200))
    write_table(folder, "ranges", ranges(100))
    write_table(folder, "changing", changing(50))
    if sys.argv[2:]:
        fill_page(Path(sys.argv[2]), folder / "tables")
