"""The same forecasts by scikit-learn, glmnet, statsmodels and arch, timed per origin.

Only the peers' fitting calls are timed: building, slicing and standardizing
their predictors is free, and so is starting Python or R.
"""

import io
import subprocess
import tempfile
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import statsmodels.api as sm
from arch import arch_model
from numpy.typing import NDArray
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import ElasticNetCV, LassoCV
from sklearn.model_selection import KFold, TimeSeriesSplit
from statsmodels.regression.rolling import RollingOLS
from statsmodels.tools.sm_exceptions import DomainWarning

Array = NDArray[np.float64]

warnings.simplefilter("ignore", ConvergenceWarning)
warnings.simplefilter("ignore", DomainWarning)


@dataclass
class Timed:
    forecasts: Array
    seconds: float  # CPU time per origin


@dataclass
class Problem:
    """One origin's window, standardized, and the predictors to forecast from."""

    x: Array
    y: Array
    latest: Array


def means(x: Array, lengths: list[int], kappa: float) -> Array:
    columns = np.full((len(x), len(lengths)), np.nan)
    for j, n in enumerate(lengths):
        weights = kappa ** np.arange(n)
        columns[n - 1 :, j] = np.convolve(x, weights / weights.sum(), "valid")
    return columns


def spans(count: int, kappa: float) -> Callable[[Array], Array]:
    return lambda x: means(x, list(range(1, count + 1)), kappa)


def lags(count: int) -> Callable[[Array], Array]:
    return lambda x: np.column_stack([np.r_[np.full(i, np.nan), x[: len(x) - i]] for i in range(count)])


def problem(predictors: Array, series: Array, origin: int, window: int) -> Problem:
    x = predictors[origin - window : origin]
    mean, deviation = x.mean(axis=0), x.std(axis=0)
    y = series[origin - window + 1 : origin + 1]
    return Problem(np.asfortranarray((x - mean) / deviation), y, (predictors[origin] - mean) / deviation)


def scikit_learn(
    problems: list[Problem], rule: str = "tscv", alpha: float = 1, positive: bool = False, logs: bool = False, tight: bool = False
) -> Timed:
    """LassoCV, or ElasticNetCV if alpha is below 1, on a precomputed Gram matrix. With logs, y is log RV."""
    forecasts, seconds = [], 0.0
    for p in problems:
        unit = p.y.std()
        y = p.y / unit
        products = p.x.T @ (y - y.mean()) / len(y)
        settings = {
            "alphas": (products if positive else abs(products)).max() / alpha * np.geomspace(1, 1e-3, 100),
            "cv": TimeSeriesSplit(10) if rule == "tscv" else KFold(10),
            "positive": positive,
            "precompute": True,
            **({"tol": 1e-9, "max_iter": 10**6} if tight else {}),
        }
        model = LassoCV(**settings) if alpha == 1 else ElasticNetCV(l1_ratio=alpha, **settings)
        start = time.process_time()
        model.fit(p.x, y)
        seconds += time.process_time() - start
        fitted = unit * (model.intercept_ + p.latest @ model.coef_)
        forecasts.append(np.exp(fitted + np.mean((p.y - unit * model.predict(p.x)) ** 2) / 2) if logs else fitted)
    return Timed(np.array(forecasts), seconds / len(problems))


def robust(problems: list[Problem], estimator: str, tight: bool = False) -> Timed:
    """RLM for huber. For qlike, the Gamma GLM with the identity link."""
    forecasts, seconds = [], 0.0
    for p in problems:
        unit = p.y.mean()
        x, y = sm.add_constant(p.x), p.y / unit
        start = time.process_time()
        if estimator == "huber":
            fit = sm.RLM(y, x).fit(**({"conv": "coefs", "tol": 1e-12, "maxiter": 1000} if tight else {}))
        else:
            model = sm.GLM(y, x, family=sm.families.Gamma(sm.families.links.Identity()))
            fit = model.fit(**({"tol_criterion": "params", "tol": 1e-12} if tight else {}))
        seconds += time.process_time() - start
        forecasts.append(unit * fit.params @ np.r_[1, p.latest])
    return Timed(np.array(forecasts), seconds / len(problems))


def garch(ret: Array, origins: range, window: int, asymmetric: bool) -> Timed:
    """Each fit starts from the one before. The first, which cannot, is not timed."""
    forecasts, seconds, last = [], [], None
    unit = ret.std()
    for origin in origins:
        r = ret[origin - window + 1 : origin + 1] / unit
        model = arch_model(r, mean="Zero", o=int(asymmetric), rescale=False)
        start = time.process_time()
        fit = model.fit(disp="off", starting_values=last, backcast=np.mean(r**2))
        seconds.append(time.process_time() - start)
        last, p = fit.params.to_numpy(), fit.params
        news = p["alpha[1]"] + p.get("gamma[1]", 0) * (r[-1] < 0)
        forecasts.append(unit**2 * (p["omega"] + news * r[-1] ** 2 + p["beta[1]"] * fit.conditional_volatility[-1] ** 2))
    return Timed(np.array(forecasts), float(np.mean(seconds[1:])))


def glmnet(problems: list[Problem], method: str, tight: bool = False) -> Timed:
    """method is positive or ridge: see glmnet.R."""
    threshold = 1e-22 if tight else 1e-7  # the latter is glmnet's own
    rows, terms = problems[0].x.shape
    with tempfile.NamedTemporaryFile() as file:
        for p in problems:
            file.write(np.r_[p.x.ravel(order="F"), p.y, p.latest].tobytes())
        file.flush()
        arguments = [method, file.name, len(problems), rows, terms, threshold]
        script = Path(__file__).with_name("glmnet.R")
        output = subprocess.check_output(["Rscript", str(script), *map(str, arguments)], text=True)
    seconds, *forecasts = np.loadtxt(io.StringIO(output))
    return Timed(np.array(forecasts), seconds / len(problems))


def rolling_ols(rv: Array, kappa: float, window: int, horizon: int) -> Timed:
    """HExp's forecasts from every origin with a full window."""
    x = np.column_stack([np.ones(len(rv)), means(rv, [1, 5, 22], kappa)])[21:]
    y = np.convolve(rv, np.ones(horizon), "valid")[22:]
    start = time.process_time()
    params = RollingOLS(y, x[: len(y)], window).fit(params_only=True).params
    seconds = time.process_time() - start
    forecasts = (params[window - 1 :] * x[window - 1 + horizon :]).sum(axis=1)
    return Timed(forecasts, seconds / len(forecasts))
