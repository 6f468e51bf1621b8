"""Time volgrid beside its peers, and print the table of docs/performance.md.

Needs Go, GNU time, Rscript with glmnet, and a Python with scikit-learn,
statsmodels, arch and duckdb. Keep the machine idle. It stops if forecasts disagree.
"""

import argparse
import os
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import peers
from peers import Array, Problem, Timed
from runs import Job, Run, Spec, Volgrid
from threadpoolctl import threadpool_limits

WINDOW, TERMS = 1000, 100
KAPPAS = {"from": 0.80, "to": 0.99, "step": 0.01}
LASSOS = {"lasso-har": 1.0, "lasso-hexp": 0.94}  # and their kappas
ON_LAGS = {"type": "lasso-ar", "transform": "log"}

Rows = Iterator[str]


def duration(seconds: float) -> str:
    if seconds >= 0.5:
        return f"{seconds:.2f} s"
    return f"{seconds * 1e3:.3g} ms" if seconds >= 1e-3 else f"{seconds * 1e6:.3g} µs"


def row(work: str, ours: float, peer: str, theirs: float) -> str:
    ratio = theirs / ours
    return f"| {work} | {duration(ours)} | {peer} | {duration(theirs)} | {ratio:,.{0 if ratio >= 20 else 1}f}x |"


class Bench:
    def __init__(self, volgrid: Volgrid, released: Path | None, data: Path | None, sample: int) -> None:
        self.volgrid, self.released, self.sample = volgrid, released, sample
        self.source: Spec = {"path": str(data.resolve())} if data else {"simulate": {"pairs": 2, "days": 2853}}
        self.agreement: list[str] = []

    def job(self, *models: object, **keys: object) -> Job:
        return Job({"data": [self.source], "models": models, **keys})

    def agree(self, peer: str, theirs: Array, ours: Array, tolerance: float) -> None:
        differences = np.abs(theirs / ours - 1)
        self.agreement.append(f"| {peer} | {len(ours):,} | {np.median(differences):.0e} | {differences.max():.0e} |")
        if not differences.max() <= tolerance:
            raise SystemExit(f"{peer} differs from volgrid by {differences.max():.1e}")

    def sampled(
        self, run: Run, model: str, scale: Callable[[Array], Array], terms: Callable[[Array], Array]
    ) -> tuple[list[Problem], Array]:
        """Evenly spaced origins of each pair, and volgrid's forecasts there."""
        problems, forecasts = [], []
        for pair in run.pairs():
            x, ours = scale(run.daily(pair)), run.forecasts(f"pair = '{pair}' AND model = '{model}'")
            predictors = terms(x)
            for i in np.linspace(0, len(ours) - 1, self.sample, dtype=int):
                problems.append(peers.problem(predictors, x, len(x) - len(ours) + i, WINDOW))
                forecasts.append(ours[i])
        return problems, np.array(forecasts)

    def beside(self, work: str, run: Run, name: str, peer: Callable[..., Timed], sample: tuple[list[Problem], Array]) -> str:
        """At its default tolerance a peer may settle on another penalty. At a tight one it may not."""
        problems, ours = sample
        timed, middle = peer(problems), slice(len(problems) // 2, len(problems) // 2 + 2)
        self.agree(f"{work}: {name}, default tolerance", timed.forecasts, ours, 0.1)
        self.agree(f"{work}: {name}, tight", peer(problems[middle], tight=True).forecasts, ours[middle], 1e-6)
        return row(work, run.per_origin(), name, timed.seconds)

    def beside_release(self, work: str, job: Job, pairs: list[str]) -> str:
        """An earlier release may be slow, so it forecasts only some of the pairs."""
        ours = self.volgrid.run("ours", job)
        if self.released is None:
            return f"| {work} | {duration(ours.per_origin())} | no `--released` | | |"
        theirs = self.volgrid.run_once("theirs", Job({**job.spec, "pairs": pairs}, binary=self.released))
        self.agree(f"{work}: the release", theirs.forecasts("true"), ours.forecasts(f"pair IN {pairs}"), 1e-8)
        return row(work, ours.per_origin(), "the release", theirs.per_origin())

    def lasso(self) -> Rows:
        run = self.volgrid.run("lasso", self.job(*LASSOS), more=5)
        samples = [self.sampled(run, model, np.asarray, peers.spans(TERMS, kappa)) for model, kappa in LASSOS.items()]
        sample = [p for problems, _ in samples for p in problems], np.concatenate([ours for _, ours in samples])
        work = "Lasso-HAR and Lasso-HExp"
        yield self.beside(work, run, "`LassoCV`", partial(peers.scikit_learn, positive=True), sample)
        yield self.beside(work, run, "glmnet", partial(peers.glmnet, method="positive"), sample)

    def on_lags(self, work: str, penalty: str, rule: str, name: str, peer: Callable[..., Timed]) -> str:
        run = self.volgrid.run("lags", self.job({**ON_LAGS, "penalty": penalty}, rules=rule))
        return self.beside(work, run, name, peer, self.sampled(run, "lasso-ar", np.log, peers.lags(TERMS)))

    def lags(self) -> Rows:
        for rule in ("tscv", "kfold"):
            peer = partial(peers.scikit_learn, rule=rule, logs=True)
            yield self.on_lags(f"Lasso on 100 lags of log RV, `{rule}`", "lasso", rule, "`LassoCV`", peer)

    def net(self) -> Rows:
        peer = partial(peers.scikit_learn, alpha=0.5, logs=True)
        yield self.on_lags("Elastic net on those", "elastic-net", "tscv", "`ElasticNetCV`", peer)

    def ridge(self) -> Rows:
        yield self.on_lags("Ridge on those", "ridge", "tscv", "glmnet", partial(peers.glmnet, method="ridge"))

    def group(self) -> Rows:
        daily = self.volgrid.run_once("dates", self.job("rw")).table("daily.parquet")
        pair, start = daily.order("pair, date DESC").select("pair, date::VARCHAR").fetchall()[750]
        job = self.job({**ON_LAGS, "penalty": "group"}, pairs=[pair], start=start)
        yield self.beside_release("Group lasso on those", job, [pair])

    def estimator(self, work: str, estimator: str, name: str) -> str:
        run = self.volgrid.run(estimator, self.job({"type": "har", "estimator": estimator}), more=5)
        sample = self.sampled(run, "har", np.asarray, partial(peers.means, lengths=[1, 5, 22], kappa=1))
        return self.beside(work, run, name, partial(peers.robust, estimator=estimator), sample)

    def qlike(self) -> Rows:
        yield self.estimator("HAR by QLIKE", "qlike", "statsmodels' Gamma `GLM`")

    def huber(self) -> Rows:
        yield self.estimator("HAR by Huber", "huber", "statsmodels' `RLM`")

    def sweep(self) -> Rows:
        windows, horizons = list(range(100, 2001, 100)), [1, 5, 22]
        run = self.volgrid.run("sweep", self.job("har", {"type": "hexp", "kappa": KAPPAS}, windows=windows, horizons=horizons))
        pair = run.pairs()[0]
        rv, theirs, ours, seconds = run.daily(pair), [], [], 0.0
        for i, window in enumerate(windows):
            kappa, horizon = round(0.8 + i / 100, 2), horizons[i % 3]
            timed = peers.rolling_ols(rv, kappa, window, horizon)
            theirs.append(timed.forecasts)
            seconds += timed.seconds * len(timed.forecasts)
            ours.append(run.forecasts(f"pair = '{pair}' AND kappa = {kappa} AND window_days = {window} AND horizon = {horizon}"))
        work = "HAR and HExp, 20 kappas x 20 windows x 3 horizons"
        self.agree(f"{work}: `RollingOLS`", np.concatenate(theirs), np.concatenate(ours), 1e-6)
        yield row(work, run.per_origin(), "`RollingOLS`", seconds / sum(map(len, theirs)))

    def fhar(self) -> Rows:
        pairs = [f"SIM{i}" for i in range(1, 121)]
        job = self.job({"type": "fhar", "factor_pairs": pairs}, data=[{"simulate": {"pairs": len(pairs), "days": 1250}}])
        yield self.beside_release("`fhar` on 120 simulated pairs", job, pairs[::8])

    def garch(self) -> Rows:
        for model in ("garch", "gjr"):
            run = self.volgrid.run(model, self.job({"type": model, "scale": False}), more=5)
            theirs, ours, seconds = [], [], []
            for pair in run.pairs():  # neighbouring origins, so that warm starts help
                ret, forecasts = run.daily(pair, "ret"), run.forecasts(f"pair = '{pair}'")
                timed = peers.garch(ret, range(len(ret) - 4 * self.sample, len(ret)), WINDOW, model == "gjr")
                theirs.append(timed.forecasts)
                ours.append(forecasts[-4 * self.sample :])
                seconds.append(timed.seconds)
            self.agree(f"`{model}`: arch, default tolerance", np.concatenate(theirs), np.concatenate(ours), 0.1)
            yield row(f"`{model}`", run.per_origin(), "arch, warm starts", float(np.mean(seconds)))

    def kernel(self) -> Rows:
        job = self.job(*LASSOS)
        generic, best = self.volgrid.run_pair(replace(job, kernel="generic"), job)
        yield row("Lasso-HAR and Lasso-HExp", best.per_origin(), "the `generic` kernel", generic.per_origin())

    def workers(self) -> Rows:
        wide = self.job({"type": "lasso-hexp", "kappa": KAPPAS}, windows=[500, 1000])
        long = self.job("lasso-har", data=[{"simulate": {"pairs": 1, "days": 20000}}], rules="oos-mse")
        for name, job in {"a wide grid": wide, "one long cell": long}.items():
            one, two = self.volgrid.run_pair(job, replace(job, workers=2))
            yield row(f"Wall time of {name}, on two workers", two.wall, "one worker", one.wall)

    def cells(self) -> Rows:
        windows = {"from": 500, "to": 1490, "step": 10}
        large, small = (
            self.volgrid.run("cells", self.job({"type": "hexp", "kappa": {"from": 0.8, "to": 0.998, "step": step}}, windows=windows))
            for step in (0.002, 0.02)
        )
        yield row("2,000 HExp cells, in all", small.cpu, f"20,000 cells, in {large.peak_mb:.0f} MB", large.cpu)


PEERS = ["lasso", "lags", "net", "ridge", "group", "qlike", "huber", "sweep", "fhar", "garch"]
SCALING = ["kernel", "workers", "cells"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, help="a daily table of two pairs, with rv and ret (default: simulated)")
    parser.add_argument("--released", type=Path, help="an earlier volgrid binary, the peer of group and fhar")
    parser.add_argument("--only", nargs="+", choices=PEERS + SCALING, default=PEERS, help=f"default: all but {SCALING}")
    parser.add_argument("--sample", type=int, default=20, help="origins per pair and model that a peer fits")
    parser.add_argument("--repeats", type=int, default=3, help="of a volgrid run under 6 s; the median counts")
    arguments = parser.parse_args()
    os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"  # for R
    with tempfile.TemporaryDirectory() as scratch, threadpool_limits(1):
        bench = Bench(Volgrid(Path(scratch), arguments.repeats), arguments.released, arguments.data, arguments.sample)
        print(bench.volgrid.version())
        print("| Work | volgrid | Peer | Its time | Ratio |\n|---|---:|---|---:|---:|")
        for name in arguments.only:
            for line in getattr(bench, name)():
                print(line, flush=True)
        if bench.agreement:
            print("\n| Peer | Forecasts compared | Median relative difference | Largest |\n|---|---|---|---|")
            print("\n".join(bench.agreement))


if __name__ == "__main__":
    main()
