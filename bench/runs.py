"""Run the volgrid binary on a spec, and measure the whole process."""

import json
import os
import shutil
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path

import duckdb
import numpy as np
from numpy.typing import NDArray

Spec = dict[str, object]


@dataclass
class Run:
    folder: Path
    cpu: float  # seconds, user and system
    wall: float
    peak_mb: float

    def table(self, name: str) -> duckdb.DuckDBPyRelation:
        return duckdb.read_parquet(str(self.folder / name))

    def origins(self) -> int:
        return int(self.table("cells.parquet").sum("origins").fetchall()[0][0])

    def per_origin(self) -> float:
        return self.cpu / self.origins()

    def forecasts(self, where: str) -> NDArray[np.float64]:
        """Forecasts before the filter, in order of pair and origin."""
        rows = self.table("forecasts/*.parquet").filter(where).order("pair, origin")
        return np.asarray(rows.select("raw_forecast").fetchnumpy()["raw_forecast"])

    def pairs(self) -> list[str]:
        return [pair for (pair,) in self.table("cells.parquet").select("pair").distinct().order("pair").fetchall()]

    def daily(self, pair: str, column: str = "rv") -> NDArray[np.float64]:
        rows = self.table("daily.parquet").filter(f"pair = '{pair}'").order("date")
        return np.asarray(rows.select(column).fetchnumpy()[column])


@dataclass
class Job:
    spec: Spec
    workers: int = 1
    kernel: str = ""
    binary: Path | None = None  # another than this checkout's


class Volgrid:
    def __init__(self, scratch: Path, repeats: int) -> None:
        self.scratch, self.repeats = scratch, repeats
        self.binary = scratch / "volgrid"
        root = Path(__file__).resolve().parent.parent
        subprocess.run(["go", "build", "-o", self.binary, "./cmd/volgrid"], cwd=root, check=True)

    def version(self) -> str:
        return subprocess.check_output([self.binary, "version"], text=True)

    def run(self, name: str, job: Job, more: int = 1) -> Run:
        """The run of median CPU time, each into an empty folder. Short work may ask for more times the repeats."""
        runs = [self.run_once(name, job)]
        if runs[0].cpu < 6:
            runs += [self.run_once(name, job) for _ in range(more * self.repeats - 1)]
        return sorted(runs, key=lambda run: run.cpu)[len(runs) // 2]

    def run_pair(self, first: Job, second: Job) -> tuple[Run, Run]:
        """The pair of median ratio. They take turns, since a shared machine's speed drifts."""
        pairs = [(self.run_once("first", first), self.run_once("second", second)) for _ in range(self.repeats)]
        return sorted(pairs, key=lambda pair: pair[0].wall / pair[1].wall)[len(pairs) // 2]

    def run_once(self, name: str, job: Job) -> Run:
        path, folder = self.scratch / f"{name}.yaml", self.scratch / name
        path.write_text(json.dumps(job.spec))
        shutil.rmtree(folder, ignore_errors=True)
        # GOMAXPROCS keeps the collector and the writer off the other cores too.
        environment = {**os.environ, "GOMAXPROCS": str(job.workers), "VOLGRID_KERNEL": job.kernel}
        # GNU time starts volgrid from a small process: a child of this one would
        # inherit Python's peak memory.
        peak = self.scratch / "peak"
        command = ["time", "-f", "%M", "-o", peak, job.binary or self.binary, "run", path, "--out", folder, "--quiet"]
        start = time.perf_counter()
        process = subprocess.Popen([str(word) for word in command], env=environment, stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        wall = time.perf_counter() - start
        if status != 0:
            raise SystemExit(f"volgrid failed on {json.dumps(job.spec)}")
        return Run(folder, usage.ru_utime + usage.ru_stime, wall, int(peak.read_text()) * 1024 / 1e6)
