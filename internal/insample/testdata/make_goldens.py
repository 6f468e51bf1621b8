"""Writes daily.csv, a simulated variance, and goldens.json: fits of it by
statsmodels and scikit-learn, each with a spec whose last model should give the same.

Run from this folder: python make_goldens.py
"""

import json
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import statsmodels.api as sm
from scipy.stats import norm
from scipy.stats import t as student
from sklearn.linear_model import Lasso
from statsmodels.stats.multitest import multipletests
from statsmodels.stats.stattools import durbin_watson, jarque_bera

# Keys are "name/column" of `volgrid fit --format csv`.
Figures = dict[str, float]


def simulate(days: int) -> pd.Series:
    rng = np.random.default_rng(3)
    level = np.zeros(days)
    for day in range(1, days):
        level[day] = 0.95 * level[day - 1] + 0.2 * rng.normal()
    rv = np.round(np.exp(level + 0.4 * rng.normal(size=days)), 3)
    return pd.Series(rv, pd.bdate_range("2020-01-01", periods=days, name="date"))


def means(x: pd.Series) -> pd.DataFrame:
    return pd.DataFrame({f"mean({n})": x.rolling(n).mean() for n in (1, 5, 22)})


def lags(x: pd.Series, count: int) -> pd.DataFrame:
    return pd.DataFrame({f"lag({n + 1})": x.shift(n) for n in range(count)})


def complete(x: pd.DataFrame, y: pd.Series) -> tuple[pd.DataFrame, pd.Series]:
    rows = x.notna().all(axis=1) & y.notna()
    return x[rows], y[rows]


def with_intercept(x: pd.DataFrame) -> pd.DataFrame:
    return x.assign(intercept=1.0)


def column(name: str, values: pd.Series) -> Figures:
    return {f"{term}/{name}": float(value) for term, value in values.items()}


def statistics(**values: float) -> Figures:
    return {f"{name}/value": float(value) for name, value in values.items()}


def losses(realized: pd.Series, fitted: pd.Series) -> Figures:
    ratio = realized / fitted
    return statistics(
        mse=((realized - fitted) ** 2).mean(), qlike=(ratio - np.log(ratio) - 1).mean()
    )


def with_errors(model: Any, horizon: int, **options: Any) -> Figures:
    plain = model.fit(**options)
    hac = {"maxlags": 2 * horizon, "use_correction": False}
    return (
        column("value", plain.params)
        | column("se_classical", plain.bse)
        | column("se_white", model.fit(cov_type="HC0", **options).bse)
        | column(
            "se_newey_west", model.fit(cov_type="HAC", cov_kwds=hac, **options).bse
        )
    )


def least_squares(model: Any, horizon: int) -> Figures:
    fit = model.fit()
    return with_errors(model, horizon) | statistics(
        rows=fit.nobs,
        r2=fit.rsquared,
        adjusted_r2=fit.rsquared_adj,
        log_likelihood=fit.llf,
        aic=fit.aic,
        bic=fit.bic,
        durbin_watson=durbin_watson(fit.wresid),
        jarque_bera=jarque_bera(fit.wresid)[0],
        jarque_bera_p=jarque_bera(fit.wresid)[1],
    )


def har(rv: pd.Series, horizon: int) -> Figures:
    x, y = complete(means(rv), rv.rolling(horizon).sum().shift(-horizon))
    model = sm.OLS(y, with_intercept(x))
    fit = model.fit()
    standardized = fit.params[x.columns] * x.std() / y.std()
    return (
        least_squares(model, horizon)
        | losses(y, fit.fittedvalues)
        | column("standardized", standardized)
    )


def weighted_log_har(rv: pd.Series) -> Figures:
    x, y = complete(means(np.log(rv)), np.log(rv.rolling(5).mean().shift(-5)))
    model = sm.WLS(y, with_intercept(x), weights=1 / rv[y.index])
    fit = model.fit()
    fitted = np.exp(fit.fittedvalues + (fit.resid**2).mean() / 2)
    return least_squares(model, 5) | losses(5 * np.exp(y), 5 * fitted)


def root_har_through_zero(rv: pd.Series) -> Figures:
    x, y = complete(means(np.sqrt(rv)), np.sqrt(rv).shift(-1))
    return least_squares(sm.OLS(y, x), 1)


def qlike_har(rv: pd.Series) -> Figures:
    x, y = complete(means(rv), rv.shift(-1))
    family = sm.families.Gamma(sm.families.links.Identity())
    model = sm.GLM(y, with_intercept(x), family=family)
    return with_errors(model, 1, tol_criterion="params", atol=1e-14, maxiter=2000)


def huber_har(rv: pd.Series) -> Figures:
    x, y = complete(means(rv), rv.shift(-1))
    x = with_intercept(x)
    loss = sm.robust.norms.HuberT()
    fit = sm.RLM(y, x, M=loss).fit(conv="coefs", tol=1e-14, maxiter=2000)
    # RLM has no sandwich of its own.
    bread = np.linalg.inv(x.T @ x.mul(loss.psi_deriv(fit.sresid), axis=0))
    scores = x.mul(fit.scale * loss.psi(fit.sresid), axis=0).to_numpy()
    figures = column("value", fit.params) | column("se_classical", fit.bse)
    for name, count in (("se_white", 0), ("se_newey_west", 2)):
        meat = sm.stats.sandwich_covariance.S_hac_simple(scores, nlags=count)
        errors = np.sqrt(np.diag(bread @ meat @ bread))
        figures |= column(name, pd.Series(errors, x.columns))
    return figures


def lasso(
    x: pd.DataFrame, y: pd.Series, weights: pd.Series, fraction: float
) -> pd.Series:
    """Returns the non-zero slopes at a fraction of the largest penalty."""
    units = x.std(ddof=0) * weights
    z = (x - x.mean()) / units
    largest = (z.T @ (y - y.mean())).abs().max() / len(y)
    fit = Lasso(fraction * largest, tol=1e-14, max_iter=10**6).fit(z, y)
    return (fit.coef_ / units)[fit.coef_ != 0]


def lasso_and_refit(rv: pd.Series) -> dict[str, Figures]:
    x, y = complete(lags(np.log(rv), 10), np.log(rv.rolling(5).mean().shift(-5)))
    slopes = lasso(x, y, pd.Series(1.0, x.columns), 0.1)
    model = sm.OLS(y, with_intercept(x[slopes.index]))
    fit = model.fit()
    fitted = np.exp(fit.fittedvalues + (fit.resid**2).mean() / 2)
    standardized = (fit.params * x.std() / y.std()).dropna()
    return {
        "lasso": column("value", slopes) | statistics(slopes=len(slopes)),
        "OLS refit": least_squares(model, 5)
        | losses(5 * np.exp(y), 5 * fitted)
        | column("standardized", standardized),
    }


def lag_tests(rv: pd.Series) -> Figures:
    x, y = complete(lags(rv, 26), rv.shift(-1))
    full = sm.OLS(y, with_intercept(x)).fit()
    slopes = lasso(x, y, 1 / (full.params[x.columns] * x.std()).abs(), 0.002)
    t = slopes.reindex(x.columns, fill_value=0) / full.bse[x.columns]
    p = pd.Series(2 * norm.sf(t.abs()), x.columns)
    holm = pd.Series(multipletests(p[22:], method="holm")[1], x.columns[22:])
    return (
        column("value", slopes)
        | column("lag_t", t[slopes.index])
        | column("lag_p", p[slopes.index])
        | column("lag_p_holm", holm[holm.index.isin(slopes.index)])
    )


def restrictions(x: pd.Series, count: int, horizon: int, weights: pd.Series) -> Figures:
    """HAR's, on an autoregression: equal slopes on lags 2-5 and 6-22, and none later."""
    terms, y = complete(lags(x, count), x.rolling(horizon).sum().shift(-horizon))
    unit = np.eye(count + 1)
    matrix = [unit[j] - unit[j + 1] for j in [*range(1, 4), *range(5, 21)]]
    matrix += [unit[j] for j in range(22, count)]
    model = sm.WLS(y, with_intercept(terms), weights=weights[y.index])
    hac = {"maxlags": 2 * horizon, "use_correction": False}
    figures = statistics(har_restrictions=len(matrix))
    for name, fit in {
        "classical": model.fit(),
        "white": model.fit(cov_type="HC0"),
        "newey_west": model.fit(cov_type="HAC", cov_kwds=hac),
    }.items():
        test = fit.wald_test(np.array(matrix), use_f=False, scalar=True)
        figures[f"har_wald_{name}/value"] = float(test.statistic)
        figures[f"har_wald_{name}_p/value"] = float(test.pvalue)
    return figures


def accuracy(rv: pd.Series, horizon: int) -> Figures:
    """Log HAR's fitted values as forecasts, and against those of an AR(1)."""
    target = rv.rolling(horizon).sum().shift(-horizon)
    x, y = complete(means(np.log(rv)), np.log(target))
    fit = sm.OLS(y, with_intercept(x)).fit()
    fitted, realized = np.exp(fit.fittedvalues + (fit.resid**2).mean() / 2), np.exp(y)
    x, y = complete(lags(rv, 1), target)
    other = sm.OLS(y, with_intercept(x)).fit().fittedvalues[fitted.index]
    line = sm.OLS(realized, sm.add_constant(fitted.to_numpy())).fit(
        cov_type="HAC", cov_kwds={"maxlags": 2 * horizon, "use_correction": False}
    )
    test = line.wald_test((np.eye(2), [0, 1]), use_f=False, scalar=True)
    figures = statistics(
        mz_intercept=line.params.iloc[0],
        mz_slope=line.params.iloc[1],
        mz_intercept_se=line.bse.iloc[0],
        mz_slope_se=line.bse.iloc[1],
        mz_r2=line.rsquared,
        mz_wald=test.statistic,
        mz_p=test.pvalue,
    )
    n = len(fitted)
    hac = {"maxlags": max(horizon - 1, int(4 * (n / 100) ** (2 / 9))), "use_correction": False}
    for name, gain in {
        "mse": (realized - other) ** 2 - (realized - fitted) ** 2,
        "qlike": realized / other - realized / fitted + np.log(other / fitted),
    }.items():
        t = sm.OLS(gain, np.ones(n)).fit(cov_type="HAC", cov_kwds=hac).tvalues.iloc[0]
        t *= np.sqrt((n + 1 - 2 * horizon + horizon * (horizon - 1) / n) / n)
        figures[f"dm_{name} against ar/value"] = float(t)
        figures[f"dm_{name}_p against ar/value"] = float(2 * student.sf(abs(t), n - 1))
    return figures


def main() -> None:
    warnings.filterwarnings("ignore", message=".*does not respect the domain.*")
    rv = simulate(300)
    rv.to_csv("daily.csv", header=["rv"])
    fixed = "\nrules: {type: fixed, fraction: %s}"
    cases = {
        "models: har": {"OLS": har(rv, 1) | restrictions(rv, 22, 1, rv**0)},
        "models: {type: har, weights: inverse-rv}\nhorizons: 5": {
            "WLS": restrictions(rv, 22, 5, 1 / rv)
        },
        "models: {type: ar, lags: 25, transform: log}": {
            "OLS": restrictions(np.log(rv), 25, 1, rv**0)
        },
        "models: [ar, {type: har, transform: log}]\nhorizons: 5": {
            "OLS": accuracy(rv, 5)
        },
        "models: har\nhorizons: 5": {"OLS": har(rv, 5)},
        "models: {type: har, transform: log, weights: inverse-rv}\nhorizons: 5": {
            "WLS": weighted_log_har(rv)
        },
        "models: {type: har, transform: sqrt, intercept: false}": {
            "OLS": root_har_through_zero(rv)
        },
        "models: {type: har, estimator: qlike}": {"QLIKE": qlike_har(rv)},
        "models: {type: har, estimator: huber}": {"Huber": huber_har(rv)},
        "models: {type: lasso-ar, lags: 10, transform: log}\nhorizons: 5"
        + fixed % 0.1: lasso_and_refit(rv),
        "models: {type: adaptive-lasso-ar, lags: 26}" + fixed % 0.002: {
            "adaptive": lag_tests(rv)
        },
    }
    Path("goldens.json").write_text(json.dumps(cases, separators=(",", ":")) + "\n")


if __name__ == "__main__":
    main()
