"""An independent solver for the paper's model. It shares no code or method with the package.

Cohorts are followed along characteristics on a clock that runs with growth, so they move exactly
one node a step, and the threshold lies on a node. Revenue is therefore smooth in the threshold.
"""

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.optimize import brentq


def _weights(nodes, start, end):
    """Trapezoid weights from a node to a point inside the last interval, in units of the step."""
    weights, part = np.zeros(nodes), end - (nodes - 2)
    weights[start:-2] += 0.5
    weights[start + 1 : -1] += 0.5
    weights[-2:] += part - part**2 / 2, part**2 / 2
    return weights


def _revenue(case, threshold, below):
    growth, deaths, inflow = case.growth, case.mortality, case.recruitment.stocking
    room = growth.l_inf - case.sizes.entry
    step = np.log(room / (growth.l_inf - threshold)) / growth.k / below
    end = np.log(room / (growth.l_inf - case.sizes.maximum)) / growth.k / step
    ages = step * np.arange(int(end) + 2)
    length = growth.l_inf - room * np.exp(-growth.k * ages)
    load = case.crowding.coefficient * length**case.crowding.exponent
    load *= step * _weights(ages.size, 0, end)
    income = case.price.per_weight * case.weight.coefficient * length**case.weight.exponent
    income *= case.harvest.max_rate * step * _weights(ages.size, below, end)
    fishing = case.harvest.max_rate * (np.arange(ages.size - 1) >= below)

    def unfished(e):
        slow = 1 + growth.crowding * e
        return inflow * slow * np.exp(-(deaths.rate + deaths.crowding * e) * slow * ages)

    if case.initial.state == "empty":  # the front holds the mean of its two sides
        fish, e = np.append(inflow / 2, np.zeros(ages.size - 1)), 0.0
    else:
        e = brentq(lambda e: load @ unfished(e) - e, 0, 1e3 * (load @ unfished(0)), rtol=1e-14)
        fish = unfished(e)
    times, rates = [0.0], [income @ fish]
    while times[-1] < case.economics.horizon:
        after = e
        for _ in range(4):
            slow = 1 + growth.crowding * np.array([e, after])
            natural = (slow * (deaths.rate + deaths.crowding * np.array([e, after]))).mean()
            alive = fish[:-1] * np.exp(-step * (natural + fishing * slow.mean()))
            moved = np.append(inflow * slow[1], alive)
            after = load @ moved
        fish, e = moved, after
        times.append(times[-1] + step * slow.mean())
        rates.append(income @ fish * np.exp(-case.economics.discount_rate * times[-1]))
    return CubicSpline(times, rates).integrate(0, case.economics.horizon)


def revenue(case, threshold, below=30):
    """Extrapolated from `below` and twice as many nodes under the threshold."""
    return (4 * _revenue(case, threshold, 2 * below) - _revenue(case, threshold, below)) / 3


def best_threshold(case, near, below=30):
    offsets = 0.015 * (near - case.sizes.entry) * np.array([-2, -1, 1, 2])
    cubic = np.polyfit(offsets, [revenue(case, near + o, below) for o in offsets], 3)
    return near + min(np.roots(np.polyder(cubic)).real, key=abs)
