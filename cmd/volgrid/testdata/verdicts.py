"""Recompute a run's choices, verdicts and ratios with pandas, from the definitions in docs/reference/evaluation.md.

usage: verdicts.py DIR. It fails if a table of the run differs by more than 1e-9.
"""

import json
import math
import sys
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

run = Path(sys.argv[1])
manifest = json.loads((run / "manifest.json").read_text())
choose = manifest["spec"]["choose"]
cells = pd.read_parquet(run / "cells.parquet").query("status == 'done'").set_index("cell")
forecasts = pd.read_parquet(run / "forecasts")
daily = pd.read_parquet(run / "daily.parquet")


def losses(name: str, f: pd.DataFrame, y: pd.Series) -> pd.DataFrame:
    """Each cell's loss at the origins that have one. A forecast <= 0 has a QLIKE of NaN."""
    y = y[y > 0] if name == "qlike" else y.dropna()
    f = f.loc[y.index]
    if name == "qlike":
        ratio = f.where(f > 0).rdiv(y, axis=0)
        return ratio - np.log(ratio) - 1
    return f.sub(y, axis=0).abs() ** (1 if name == "mae" else 2)


def common(ids: pd.Index) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame, int]:
    """Forecasts, filter flags and targets on the origins that all the cells have, and the days between those."""
    rows = forecasts[forecasts["cell"].isin(ids)]
    f = rows.pivot(index="origin", columns="cell", values="forecast")[ids].dropna()
    filtered = rows.pivot(index="origin", columns="cell", values="filtered").loc[f.index, ids].astype(bool)
    targets = rows[rows["cell"] == ids[0]].set_index("origin").loc[f.index, ["target_end", "realized"]]
    days = pd.Index(daily.loc[daily["pair"] == cells.loc[ids[0], "pair"], "date"]).get_indexer(f.index)
    return f, filtered, targets, int(days[1] - days[0])


def cosine(d: pd.Series, k: int) -> float:
    n = len(d)
    if n < max(30, 10 * k) or d.isna().any() or not d.any():
        return math.nan
    t = np.arange(1, n + 1)
    a = [math.sqrt(2 / n) * (d * np.cos(np.pi * j * (t - 0.5) / n)).sum() for j in range(1, 7)]
    return float(math.sqrt(n) * d.mean() / math.sqrt(np.mean(np.square(a))))


def pooled(gains: list[pd.Series]) -> pd.Series:
    return pd.concat(gains, axis=1).sort_index().mean(axis=1)


def benchmark(ids: pd.Index) -> pd.Index:
    return ids[(cells.loc[ids, "model"] == manifest["benchmark"]) & ~cells.loc[ids, "look_ahead"]]


def choice(f: pd.DataFrame, filtered: pd.DataFrame, targets: pd.DataFrame, step: int) -> pd.DataFrame:
    loss = losses(choose["loss"], f, targets["realized"])
    ends = targets.loc[loss.index, "target_end"]
    rows = {}
    for origin in f.index:
        past = loss[ends <= origin]
        if len(past) < math.ceil(choose["burn_in"] / step):
            continue
        if choose["memory"] != "all":
            past = past.tail(math.ceil(choose["memory"] / step))
        score = past.mean(skipna=False)
        eligible = score[score.notna() & ~filtered.loc[origin]]
        best = (eligible if len(eligible) else score).sort_values(kind="stable").index[: choose["top"]]
        rows[origin] = {"cell": best[0], "forecast": f.loc[origin, best].mean()}
    made = pd.DataFrame.from_dict(rows, orient="index", columns=["cell", "forecast"])
    return made.assign(realized=targets["realized"].reindex(made.index))


def judged(n: int, k: int, hindsight: float, realtime: float, d: pd.Series) -> dict[str, object]:
    t = cosine(d, k)
    p = stats.t.sf(t, 6)
    word = "supported" if p < 0.05 else "unclear" if realtime < 1 else "no gain"
    return {
        "n": n, "hindsight_ratio": hindsight, "realtime_ratio": realtime, "statistic": t, "p_value": p,
        "verdict": "too short" if n < max(30, 10 * k) else word,
    }  # fmt: skip


choices, verdicts, metrics, across = [], [], [], []
for horizon, of_horizon in cells.groupby("horizon"):
    gains, ratios, overlap = [], [], 1
    scored: dict[str, dict[str, pd.DataFrame]] = {"qlike": {}, "mse": {}, "mae": {}}
    for pair, group in of_horizon.groupby("pair"):
        place = {"pair": pair, "horizon": horizon}
        f, _, targets, step = common(group.index)
        overlap = max(overlap, math.ceil(horizon / step))
        for name, by_pair in scored.items():
            loss = losses(name, f, targets["realized"])
            by_pair[pair] = loss.rename(columns=group["label"])
            mean = loss.mean(skipna=False)
            best = mean[benchmark(group.index)].idxmin()
            for cell in group.index:
                t = cosine(loss[best] - loss[cell], math.ceil(horizon / step))
                row = {"relative": mean[cell] / mean[best], "ewc": t, "ewc_p": 2 * stats.t.sf(abs(t), 6)}
                metrics.append({"cell": cell, "loss": name} | row)

        f, filtered, targets, step = common(group.index[~group["look_ahead"]])
        made = choice(f, filtered, targets, step)
        choices.append(made.rename_axis("origin").reset_index().assign(**place))
        if made["realized"].isna().all():
            last = {"next_cell": made["cell"].iloc[-1]} if len(made) else {}
            verdicts.append(place | last | judged(0, 1, math.nan, math.nan, pd.Series()))
            continue
        loss = losses(choose["loss"], f.loc[made.index].assign(choice=made["forecast"]), made["realized"])
        mean = loss.mean(skipna=False)
        best, winner = mean[benchmark(f.columns)].idxmin(), mean[f.columns].idxmin()
        d = loss[best] - loss["choice"]
        ratios.append((mean[winner] / mean[best], mean["choice"] / mean[best]))
        if d.notna().all():
            gains.append(d / mean[best])
        names = {"benchmark_cell": best, "hindsight_cell": winner, "next_cell": made["cell"].iloc[-1]}
        verdicts.append(place | names | judged(len(d), math.ceil(horizon / step), *ratios[-1], d))
    hindsight, realtime = np.nanmedian(ratios, axis=0)
    together = judged(len(pooled(gains)), math.ceil(horizon / step), hindsight, realtime, pooled(gains))
    verdicts.append({"pair": None, "horizon": horizon} | together)

    for name, by_pair in scored.items():
        means = pd.DataFrame({pair: loss.mean(skipna=False) for pair, loss in by_pair.items()}).T
        own = means[of_horizon.loc[benchmark(of_horizon.index), "label"].unique()]
        against = own.rank(axis=1).mean()[own.count() == own.count().max()].idxmin()
        for label in means:
            ratio = (means[label] / means[against]).dropna()
            parts = [(by_pair[p][against] - by_pair[p][label]) / means.loc[p, against] for p in ratio.index]
            t = cosine(pooled(parts), overlap) if parts else math.nan
            across.append({
                "horizon": horizon, "label": label, "loss": name, "pairs": len(ratio), "mean_ratio": ratio.mean(),
                "median_ratio": ratio.median(), "wins": int((ratio < 1).sum()), "p_value": 2 * stats.t.sf(abs(t), 6),
            })  # fmt: skip

for table, want, keys in [
    ("choices", pd.concat([c for c in choices if len(c)]), ["pair", "horizon", "origin"]),
    ("verdicts", pd.DataFrame(verdicts), ["pair", "horizon"]),
    ("metrics", pd.DataFrame(metrics), ["cell", "loss"]),
    ("across", pd.DataFrame(across), ["horizon", "label", "loss"]),
]:
    got = pd.read_parquet(run / f"{table}.parquet")
    got = got[got["loss"] != "rmse"] if "loss" in keys else got
    got, want = (x[want.columns].sort_values(keys, ignore_index=True) for x in (got, want))
    pd.testing.assert_frame_equal(got, want, check_dtype=False, rtol=1e-9, atol=1e-12, obj=table)
    print(table, len(got))
