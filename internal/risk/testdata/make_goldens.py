"""Writes goldens.json: intervals, value at risk and their backtests, origin by origin, on simulated days.

Run from this folder: python make_goldens.py (numpy, scipy and statsmodels)
"""

import json
import math
from fractions import Fraction
from pathlib import Path

import numpy as np
import statsmodels.api as sm
from numpy.typing import NDArray
from scipy import stats

Array = NDArray[np.float64]

DAYS = 1100
INTERVAL = Fraction("0.9")
# Horizon, step, memory and level. The levels are text, so that ceil(level * m) is exact.
CASES = [(1, 1, 500, "0.01"), (1, 1, 300, "0.07"), (5, 1, 500, "0.05"), (5, 2, 401, "0.1"), (2, 3, 100, "0.05")]


def simulate() -> tuple[Array, Array, Array]:
    """Returns each day's variance and return, with three returns missing, and a sluggish forecast of the next day."""
    rng = np.random.default_rng(7)
    level = np.zeros(DAYS)
    for t in range(1, DAYS):
        level[t] = 0.97 * level[t - 1] + 0.2 * rng.normal()
    rv = np.exp(level + 0.3 * rng.standard_t(6, DAYS))
    ret = np.sqrt(rv) * rng.standard_t(5, DAYS)
    ret[[100, 640, 900]] = np.nan
    forecast = np.array([rv[max(0, t - 59) : t + 1].mean() for t in range(DAYS)])
    return rv.round(3), ret.round(3), forecast.round(3)


def smallest(errors: Array, complete: Array, share: Fraction, most: int, least: int) -> Array:
    past = errors[complete.astype(bool) & ~np.isnan(errors)][-most:]
    if len(past) < least:
        return np.array([np.nan])
    return np.sort(past)[: math.ceil(share * len(past))]


def apart(prediction: Array, outcome: Array, stride: int) -> NDArray[np.int64]:
    rows = np.arange(np.flatnonzero(~np.isnan(prediction))[0], len(prediction), stride)
    return np.asarray(rows[~np.isnan(prediction[rows] + outcome[rows])])


def tests(hit: Array, v: Array, a: float) -> dict[str, list[float]]:
    counts = [hit.sum(), len(hit) - hit.sum()]
    kupiec = stats.power_divergence(counts, [a * len(hit), (1 - a) * len(hit)], lambda_="log-likelihood")
    transitions = stats.contingency.crosstab(hit[:-1], hit[1:]).count
    chain = stats.chi2_contingency(transitions, correction=False, lambda_="log-likelihood")
    both = kupiec.statistic + chain.statistic
    x = np.column_stack([np.ones(len(hit) - 4), v[4:]] + [hit[4 - lag : -lag] - a for lag in range(1, 5)])
    dq = (sm.OLS(hit[4:] - a, x).fit().fittedvalues ** 2).sum() / (a * (1 - a))
    return {
        "Kupiec": [kupiec.statistic, kupiec.pvalue],
        "Independence": [chain.statistic, chain.pvalue],
        "Christoffersen": [both, stats.chi2.sf(both, 2)],
        "DynamicQuantile": [dq, stats.chi2.sf(dq, 6)],
    }


def case(rv: Array, ret: Array, daily: Array, h: int, step: int, memory: int, level: str) -> dict[str, object]:
    origins = np.arange(0, DAYS, step)
    f = h * daily[origins]
    y, r = (np.array([x[t + 1 : t + h + 1].sum() if t + h < DAYS else np.nan for t in origins]) for x in (rv, ret))
    most, least = math.ceil(memory / step), math.ceil(min(memory, 250) / step)
    v, e, lower, upper = np.empty((4, len(origins)))
    for i, t in enumerate(origins):
        complete = (origins + h <= t).astype(float)
        tail = smallest(r / np.sqrt(f), complete, Fraction(level), most, least)
        v[i], e[i] = np.sqrt(f[i]) * tail[-1], np.sqrt(f[i]) * tail.mean()
        lower[i] = f[i] * smallest(y / f, complete, (1 - INTERVAL) / 2, most, least)[-1]
        upper[i] = f[i] * smallest(y / f, complete, (1 + INTERVAL) / 2, most, least)[-1]
    a, rows, covered = float(level), apart(v, r, math.ceil(h / step)), apart(lower, y, math.ceil(h / step))
    hit = (r < v)[rows].astype(float)
    fz0 = -((r <= v) * (v - r)) / (a * e) + v / e + np.log(-e) - 1
    return {
        "Horizon": h,
        "Step": step,
        "Memory": memory,
        "Level": a,
        "Values": {
            "Newest": [v[-1], e[-1], lower[-1], upper[-1]],
            "Counts": [len(rows), hit.sum()],
            "Losses": [((a - hit) * (r - v)[rows]).mean(), fz0[rows].mean()],
            "Coverage": [((lower <= y) & (y <= upper))[covered].mean()],
            **tests(hit, v[rows], a),
        },
    }


def main() -> None:
    rv, ret, forecast = simulate()
    goldens = {
        "Variance": rv.tolist(),
        "Returns": [None if math.isnan(x) else x for x in ret],
        "Forecast": forecast.tolist(),
        "Cases": [case(rv, ret, forecast, *settings) for settings in CASES],
    }
    Path("goldens.json").write_text(json.dumps(goldens, separators=(",", ":")) + "\n")


if __name__ == "__main__":
    main()
