"""Write goldens.json: scikit-learn's lasso on simulated data. Run it from this folder."""

import json
from pathlib import Path

import numpy as np
from sklearn import linear_model, model_selection

ROWS, LAGS, PENALTIES, FOLDS = 83, 8, 12, 5
EXACT = {"tol": 1e-14, "max_iter": 5_000_000}


def main() -> None:
    rng = np.random.default_rng(3)
    level = np.zeros(ROWS + LAGS)
    for day in range(1, len(level)):
        level[day] = 0.9 * level[day - 1] + 0.3 * rng.normal()
    rv = np.round(np.exp(level + 0.1 * rng.standard_t(5, len(level))), 4)
    x = np.column_stack([rv[LAGS - lag : -lag] for lag in range(1, LAGS + 1)])
    y = rv[LAGS:]
    mean, sd = x.mean(axis=0), x.std(axis=0)
    z = (x - mean) / sd

    cases = []
    for positive in (False, True):
        products = z.T @ (y - y.mean()) / ROWS
        grid = (products if positive else abs(products)).max() * np.geomspace(1, 1e-3, PENALTIES)
        path = []
        for penalty in grid:
            fit = linear_model.Lasso(penalty, positive=positive, **EXACT).fit(z, y)
            slopes = fit.coef_ / sd
            path.append({"Penalty": penalty, "Intercept": fit.intercept_ - slopes @ mean, "Slopes": list(slopes)})
        for time_series in (False, True):
            folds = (model_selection.TimeSeriesSplit if time_series else model_selection.KFold)(FOLDS)
            chosen = linear_model.LassoCV(alphas=grid, cv=folds, positive=positive, **EXACT).fit(z, y).alpha_
            options = {"Penalties": PENALTIES, "Positive": positive, "Folds": FOLDS, "TimeSeries": time_series}
            cases.append({"Options": options, "Path": path, "Chosen": list(grid).index(chosen)})
    goldens = {"X": x.ravel().tolist(), "Y": y.tolist(), "Cases": cases}
    Path("goldens.json").write_text(json.dumps(goldens, separators=(",", ":")) + "\n")


if __name__ == "__main__":
    main()
