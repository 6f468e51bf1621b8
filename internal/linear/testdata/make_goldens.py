"""Write goldens.json: forecasts on simulated data by outside implementations.

Needs scikit-learn, statsmodels, and Rscript with glmnet on PATH. Run it from
this folder. Every window is refitted from its rows.
"""

import json
import subprocess
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd
import statsmodels.api as sm
from numpy.typing import NDArray
from scipy import optimize, special
from sklearn import linear_model, model_selection
from statsmodels.tsa.ar_model import AutoReg

Array = NDArray[np.float64]

DAYS, WINDOW = 420, 250
ORIGINS = [300, 340, 380]
EXACT = {"tol": 1e-13, "max_iter": 5_000_000}


def simulate() -> pd.DataFrame:
    rng = np.random.default_rng(7)
    level = np.zeros(DAYS)
    for day in range(1, DAYS):
        level[day] = 0.96 * level[day - 1] + 0.2 * rng.normal()
    rv = np.exp(level + 0.3 * rng.normal(size=DAYS))
    columns = {
        "rv": rv,
        "rq": rv**2 * np.exp(0.5 * rng.normal(size=DAYS)),
        "ret": np.sqrt(rv) * rng.normal(size=DAYS),
        "vix": np.exp(level / 2 + 0.1 * rng.normal(size=DAYS)),
    }
    return pd.DataFrame(columns).map(lambda x: float(f"{x:.5g}"))


DATA = simulate()
RV = DATA.rv
LOG_RV = np.log(RV)
HAR = [1, 5, 22]


def means(x: pd.Series, spans: list[int], kappa: float = 1) -> list[pd.Series]:
    return [
        sum(kappa**i * x.shift(i) for i in range(n)) / sum(kappa**i for i in range(n))
        for n in spans
    ]


def lags(x: pd.Series, count: int) -> list[pd.Series]:
    return [x.shift(i) for i in range(count)]


@dataclass
class Window:
    """The rows fitted at an origin, and the origin's own predictors."""

    x: Array
    y: Array
    latest: Array
    days: slice

    def standardized(self) -> tuple[Array, Array]:
        mean, deviation = self.x.mean(axis=0), self.x.std(axis=0)
        return (self.x - mean) / deviation, (self.latest - mean) / deviation


def window(terms: list[pd.Series], y: pd.Series, origin: int, h: int = 1) -> Window:
    """y holds, on each day, the target that ends on it."""
    x = np.column_stack(terms)
    days = slice(origin - h + 1 - WINDOW, origin - h + 1)
    return Window(x[days], y.shift(-h).to_numpy()[days], x[origin : origin + 1], days)


def grid(z: Array, y: Array, positive: bool = False, ratio: float = 1e-3) -> Array:
    products = z.T @ (y - y.mean()) / len(y)
    largest = (products if positive else abs(products)).max()
    return np.asarray(largest * np.geomspace(1, ratio, 100))


def lasso_cv(w: Window, folds: object, positive: bool = False) -> float:
    z, latest = w.standardized()
    alphas = grid(z, w.y, positive)
    fit = linear_model.LassoCV(alphas=alphas, cv=folds, positive=positive, **EXACT)
    return float(fit.fit(z, w.y).predict(latest)[0])


def lasso_at(w: Window, penalty: float, weights: Array | float = 1) -> float:
    z, latest = w.standardized()
    fit = linear_model.Lasso(penalty, **EXACT).fit(z / weights, w.y)
    return float(fit.predict(latest / weights)[0])


def weighted_lasso(w: Window, weights: Array, fraction: float) -> float:
    largest = grid(w.standardized()[0] / weights, w.y)[0]
    return lasso_at(w, fraction * largest, weights)


def adaptive(w: Window) -> float:
    slopes = sm.OLS(w.y, sm.add_constant(w.standardized()[0])).fit().params[1:]
    return weighted_lasso(w, 1 / abs(slopes), 0.01)


def elastic_net_cv(w: Window) -> float:
    z, latest = w.standardized()
    y = w.y / w.y.std()
    fit = linear_model.ElasticNetCV(
        l1_ratio=0.5, alphas=2 * grid(z, y), cv=model_selection.KFold(10), **EXACT
    )
    return float(fit.fit(z, y).predict(latest)[0] * w.y.std())


def ridge_aic(w: Window) -> float:
    z, latest = w.standardized()
    squares = np.linalg.svd(z, compute_uv=False) ** 2
    scored = []
    for alpha in WINDOW * 1000 * grid(z, w.y / w.y.std(), ratio=1e-6):
        fit = linear_model.Ridge(alpha, solver="svd").fit(z, w.y)
        mse = np.mean((w.y - fit.predict(z)) ** 2)
        aic = WINDOW * np.log(mse) + 2 * np.sum(squares / (squares + alpha))
        scored.append((aic, float(fit.predict(latest)[0])))
    return min(scored)[1]


def relaxed(w: Window) -> float:
    z, _ = w.standardized()
    kept = linear_model.Lasso(0.1 * grid(z, w.y)[0], **EXACT).fit(z, w.y).coef_ != 0
    return least_squares(Window(w.x[:, kept], w.y, w.latest[:, kept], w.days))[0]


def ordered(w: Window, fraction: float) -> float:
    """The lasso with b_1 >= b_2 >= ... >= 0, by non-negative least squares."""
    x, y = w.x - w.x.mean(axis=0), w.y - w.y.mean()
    steps, prices = np.cumsum(x, axis=1), np.cumsum(x.std(axis=0))
    products = steps.T @ y / WINDOW
    root = np.linalg.cholesky(steps.T @ steps / WINDOW)
    pull = products - fraction * (products / prices).max() * prices
    drops = optimize.nnls(root.T, np.linalg.solve(root, pull))[0]
    return float(w.y.mean() + np.cumsum(w.latest[0] - w.x.mean(axis=0)) @ drops)


GLMNET = """
suppressMessages(library(glmnet))
d <- as.matrix(read.csv(file("stdin"), header = FALSE)); n <- nrow(d) - 1
x <- d[1:n, -(1:2)]; factors <- c(0, rep(1, ncol(x) - 1))
fit <- function(...) suppressWarnings(
  glmnet(x, d[1:n, 1], weights = d[1:n, 2], penalty.factor = factors, thresh = 1e-22, ...))
at <- fit(lambda = 0.2 * fit()$lambda[1])
cat(sprintf("%.15g", predict(at, d[n + 1, -(1:2), drop = FALSE])))
"""


def glmnet(w: Window) -> float:
    """Rows weighted by 1/RV, the first term unpenalized, at a fifth of lambda_max."""
    rows = np.column_stack([w.y, 1 / RV.to_numpy()[w.days], w.x])
    rows = np.vstack([rows, np.r_[0, 0, w.latest[0]]])
    text = pd.DataFrame(rows).to_csv(header=False, index=False)
    return float(subprocess.check_output(["Rscript", "-e", GLMNET], input=text, text=True))


def least_squares(w: Window, weights: Array | float = 1.0) -> tuple[float, float]:
    """The fitted value at the origin, and the mean squared residual."""
    fit = sm.WLS(w.y, sm.add_constant(w.x), weights=weights).fit()
    return float(fit.params @ np.r_[1, w.latest[0]]), float(np.mean(fit.resid**2))


def non_negative(w: Window) -> float:
    fit = linear_model.LinearRegression(positive=True).fit(w.x, w.y)
    return float(fit.predict(w.latest)[0])


def weighted_log(origin: int) -> float:
    w = window(means(LOG_RV, HAR), np.log(RV.rolling(5).mean()), origin, 5)
    fitted, s2 = least_squares(w, 1 / np.sqrt(DATA.rq.to_numpy()[w.days]))
    return float(5 * np.exp(fitted + s2 / 2))


def box_cox(origin: int, power: float = 0.25) -> float:
    x = special.boxcox(RV, power)
    fitted, s2 = least_squares(window(means(x, HAR), x, origin))
    curvature = (1 - power) * (1 + power * fitted) ** (1 / power - 2)
    return float(special.inv_boxcox(fitted, power) + curvature * s2 / 2)


def sqrt_without_intercept(origin: int) -> float:
    w = window(means(np.sqrt(RV), HAR), np.sqrt(RV), origin)
    fit = sm.OLS(w.y, w.x).fit()
    return float(fit.predict(w.latest)[0] ** 2 + np.mean(fit.resid**2))


def iterated_log(origin: int) -> float:
    fit = AutoReg(LOG_RV.to_numpy()[origin - WINDOW - 2 : origin + 1], 3).fit()
    ahead = fit.get_prediction(WINDOW + 3, WINDOW + 7)
    return float(np.sum(np.exp(ahead.predicted_mean + ahead.var_pred_mean / 2)))


def iterated_har(origin: int) -> float:
    w = window(means(RV, HAR), RV, origin)
    params = sm.OLS(w.y, sm.add_constant(w.x)).fit().params
    path = list(RV[: origin + 1])
    for _ in range(5):
        path.append(params @ [1, *(np.mean(path[-n:]) for n in HAR)])
    return float(sum(path[-5:]))


def inverse_harq(origin: int) -> float:
    days = window([RV], RV, origin).days
    q = 1 / DATA.rq - (1 / DATA.rq)[days].mean()
    return least_squares(window([*means(RV, HAR), q * RV, np.sqrt(DATA.rq)], RV, origin))[0]


def robust(w: Window, estimator: str) -> float:
    x = sm.add_constant(w.x)
    if estimator == "huber":
        fit = sm.RLM(w.y, x).fit(conv="coefs", tol=1e-14, maxiter=1000)
    else:
        family = sm.families.Gamma(sm.families.links.Identity())
        fit = sm.GLM(w.y, x, family=family).fit(tol=1e-14, tol_criterion="params")
    return float(fit.params @ np.r_[1, w.latest[0]])


@dataclass
class Case:
    model: str
    forecast: Callable[[int], float]
    values: dict[str, str] = field(default_factory=dict)
    rule: str = "none"
    fraction: float = 0
    horizon: int = 1
    scheme: str = "direct"


def cases() -> list[Case]:
    spans, ar = list(range(1, 31)), {"lags": "12"}
    tscv, gapped = (model_selection.TimeSeriesSplit(10, gap=gap) for gap in (0, 4))
    leverage = [m.clip(upper=0) for m in means(DATA.ret, HAR)]

    def on_lags(t: int) -> Window:
        return window(lags(RV, 12), RV, t)

    def on_har(t: int, *more: pd.Series) -> Window:
        return window([*means(RV, HAR), *more], RV, t)

    def nardi_rinaldo(w: Window) -> float:
        return lasso_at(w, w.y.std() * np.sqrt(np.log(WINDOW) * np.log(12) / WINDOW))

    def weekly(t: int) -> Window:
        return window(means(RV, spans, 0.9), RV.rolling(5).sum(), t, 5)

    return [
        Case("lasso-har", lambda t: lasso_cv(window(means(RV, spans), RV, t), tscv, True), {"spans": "30"}, "tscv"),
        Case("lasso-hexp", lambda t: lasso_cv(weekly(t), gapped, True), {"spans": "30", "kappa": "0.9"}, "tscv", horizon=5),
        Case("lasso-ar", lambda t: lasso_cv(on_lags(t), model_selection.KFold(10)), ar, "kfold"),
        Case("lasso-ar", lambda t: nardi_rinaldo(on_lags(t)), ar, "nardi-rinaldo"),
        Case("lasso-ar", lambda t: elastic_net_cv(on_lags(t)), {**ar, "penalty": "elastic-net"}, "kfold"),
        Case("lasso-ar", lambda t: ridge_aic(on_lags(t)), {**ar, "penalty": "ridge"}, "aic"),
        Case("lasso-ar", lambda t: weighted_lasso(on_lags(t), np.sqrt(np.arange(1.0, 13)), 0.05), {**ar, "penalty": "lag-weighted", "gamma": "0.5"}, "fixed", 0.05),
        Case("lasso-ar", lambda t: ordered(on_lags(t), 0.05), {**ar, "penalty": "ordered"}, "fixed", 0.05),
        Case("lasso-ar", lambda t: relaxed(on_lags(t)), {**ar, "relax": "true"}, "fixed", 0.1),
        Case("lasso-ar", lambda t: glmnet(on_lags(t)), {**ar, "weights": "inverse-rv", "unpenalized": "[lag(1)]"}, "fixed", 0.2),
        Case("adaptive-lasso-ar", lambda t: adaptive(on_lags(t)), ar, "fixed", 0.01),
        Case("ar", lambda t: non_negative(on_lags(t)), {**ar, "positive": "true"}),
        Case("ar", iterated_log, {"lags": "3", "transform": "log"}, horizon=5, scheme="iterated"),
        Case("har", iterated_har, horizon=5, scheme="iterated"),
        Case("har", weighted_log, {"transform": "log", "weights": "inverse-sqrt-rq"}, horizon=5),
        Case("har", box_cox, {"transform": "0.25"}),
        Case("har", sqrt_without_intercept, {"transform": "sqrt", "intercept": "false"}),
        Case("har", lambda t: least_squares(on_har(t, DATA.vix.shift(2)))[0], {"exog": "[vix]", "exog_lag": "2"}),
        Case("har", lambda t: robust(on_har(t), "huber"), {"estimator": "huber"}),
        Case("har", lambda t: robust(on_har(t), "qlike"), {"estimator": "qlike"}),
        Case("harq", inverse_harq, {"rq_transform": "inverse", "rq_level": "true"}),
        Case("lhar", lambda t: least_squares(on_har(t, *leverage))[0]),
        Case("rw", lambda t: float(5 * RV[t]), horizon=5),
        Case("ewma", lambda t: float(5 * RV.ewm(alpha=0.1, adjust=False).mean()[t]), {"kappa": "0.9"}, horizon=5),
    ]


def main() -> None:
    rows = [
        json.dumps({**vars(case), "forecast": [case.forecast(t) for t in ORIGINS]})
        for case in cases()
    ]
    head = {"window": WINDOW, "origins": ORIGINS, "columns": DATA.to_dict("list")}
    text = json.dumps(head, separators=(",", ":"))[:-1]
    Path("goldens.json").write_text(text + ',\n"cases":[\n' + ",\n".join(rows) + "\n]}\n")


if __name__ == "__main__":
    main()
