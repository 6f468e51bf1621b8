"""Write goldens.json: fits of made-up days by arch, and by SciPy and NumPy from the papers' formulas.

Needs arch (conda-forge's arch-py, with pandas<3) and statsmodels.
"""

import json
from pathlib import Path

import numpy as np
from arch import arch_model
from numpy.typing import NDArray
from scipy.optimize import minimize
from scipy.special import gamma as gamma_function
from statsmodels.tools.numdiff import approx_fprime, approx_hess3

Array = NDArray[np.float64]
DAYS, HORIZON = 600, 10


def simulate() -> tuple[Array, Array]:
    random = np.random.default_rng(5)
    ret, rv, level = np.empty(DAYS), np.empty(DAYS), 0.0
    for day in range(DAYS):
        z = random.standard_t(8) * np.sqrt(6 / 8)
        shock = -0.08 * z + 0.1 * (z * z - 1) + 0.4 * random.standard_normal()
        ret[day], rv[day] = np.exp(level / 2) * z, 0.7 * np.exp(level + shock)
        level = 0.96 * level + 0.4 * shock
    return ret.round(4), rv.round(5)


def recursion(signed_root: Array, rv: Array, asymmetric: bool, scale: bool) -> dict[str, object]:
    mean = float(np.mean(signed_root**2))
    model = arch_model(signed_root, mean="Zero", o=int(asymmetric), rescale=False)
    robust, classical = (
        model.fit(disp="off", backcast=mean, tol=1e-14, cov_type=kind, options={"maxiter": 1000})
        for kind in ("robust", "classic")
    )
    names = [name.removesuffix("[1]") for name in robust.params.index]
    # arch's own forecast filters again from its default backcast, which is long forgotten by then.
    total = robust.forecast(horizon=HORIZON, reindex=False).variance.to_numpy().sum()
    return {
        "values": dict(zip(names, robust.params, strict=True)),
        "robust": dict(zip(names, robust.std_err * np.sqrt((DAYS - 1) / DAYS), strict=True)),
        "classical": dict(zip(names, classical.std_err, strict=True)),
        "logLikelihood": robust.loglikelihood,
        "forecast": total * (rv.mean() / mean if scale else 1),
    }


def realized_garch(ret: Array, rv: Array) -> dict[str, object]:
    names = ["omega", "beta", "gamma", "xi", "phi", "tau1", "tau2", "sigma_u"]
    x = np.log(rv)

    def log_variances(p: Array) -> Array:
        h = [np.log(np.mean(ret**2))]
        for value in x:
            h.append(p[0] + p[1] * h[-1] + p[2] * value)
        return np.array(h)

    def log_densities(p: Array) -> Array:
        h = log_variances(p)[:-1]
        z = ret * np.exp(-h / 2)
        u = x - p[3] - p[4] * h - p[5] * z - p[6] * (z * z - 1)
        return np.asarray(-np.log(2 * np.pi) - (h + z * z + np.log(p[7] ** 2) + (u / p[7]) ** 2) / 2)

    def loss(p: Array) -> float:
        return float(-log_densities(p).sum())

    p = minimize(loss, [0.1, 0.5, 0.4, -0.3, 1, 0, 0, 0.5], method="BFGS", jac="3-point", tol=1e-7).x
    inverse, scores = np.linalg.inv(approx_hess3(p, loss)), approx_fprime(p, log_densities, centered=True)
    omega, beta, gamma, xi, phi, tau1, tau2, sigma = p

    def moment(c: float) -> float:
        exponent = -c * tau2 + (c * tau1) ** 2 / (2 - 4 * c * tau2) + (c * sigma) ** 2 / 2
        return float(np.exp(exponent) / np.sqrt(1 - 2 * c * tau2))

    persistence, mean, total = beta + phi * gamma, log_variances(p)[-1], 0.0
    for k in range(HORIZON):
        earlier = np.prod([moment(phi * gamma * persistence**j) for j in range(k)])
        total += np.exp(xi + phi * mean) * moment(1) * earlier
        mean = omega + gamma * xi + persistence * mean
    return {
        "values": dict(zip(names, p, strict=True)),
        "robust": dict(zip(names, np.sqrt(np.diag(inverse @ scores.T @ scores @ inverse)), strict=True)),
        "classical": dict(zip(names, np.sqrt(np.diag(inverse)), strict=True)),
        "logLikelihood": -loss(p),
        "forecast": total,
    }


def rough(rv: Array) -> dict[str, object]:
    x, gaps = np.log(rv), np.arange(1, 31)
    slope, intercept = np.polyfit(np.log(gaps), [np.log(np.mean((x[g:] - x[:-g]) ** 2) / 4) for g in gaps], 1)
    hurst, lags, total = np.clip(slope / 2, 0.01, 0.49), np.arange(500) + 0.5, 0.0
    c = gamma_function(1.5 - hurst) / (gamma_function(hurst + 0.5) * gamma_function(2 - 2 * hurst))
    for k in range(1, HORIZON + 1):
        mean = np.average(x[::-1][:500], weights=1 / (lags ** (hurst + 0.5) * (lags + k)))
        total += np.exp(mean + 2 * c * np.exp(intercept) * k ** (2 * hurst))
    return {"values": {"hurst": hurst, "nu2": np.exp(intercept)}, "forecast": total}


def main() -> None:
    ret, rv = simulate()
    root = np.where(ret < 0, -1, 1) * np.sqrt(rv)
    fits = [
        {"type": "garch", **recursion(ret, rv, False, True)},
        {"type": "garch", "settings": {"scale": "false"}, **recursion(ret, rv, False, False)},
        {"type": "gjr", **recursion(ret, rv, True, True)},
        {"type": "heavy", **recursion(root, rv, False, False), "classical": {}},
        {"type": "heavy", "settings": {"asymmetric": "true"}, **recursion(root, rv, True, False), "classical": {}},
        {"type": "realized-garch", **realized_garch(ret, rv)},
        {"type": "rough", **rough(rv)},
    ]
    goldens = {"horizon": HORIZON, "ret": ret.tolist(), "rv": rv.tolist(), "fits": fits}
    Path(__file__).with_name("goldens.json").write_text(json.dumps(goldens, separators=(",", ":")) + "\n")


if __name__ == "__main__":
    main()
