"""The engine's speed and memory, each against a yardstick of the same run.

    python benchmarks/engine.py [sweden] [central] [scaling] [precision] [eurozone]

Each case runs in a process of its own, so that its peak memory is its own. Needs Linux or macOS.
"""

import resource
import subprocess
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import Any, NamedTuple

import numpy as np

from pensionlab.data.calibration import bundled_codes
from pensionlab.simulation import Scenario, simulate

PATHS = 10_000


class Cost(NamedTuple):
    cpu: float
    wall: float
    gigabytes: float


def floor(countries: int, years: int, paths: int = PATHS) -> float:
    """CPU seconds for exp(-exp(a + b k)) and one product on each sex, age, year and path."""
    a, b = np.linspace(-9, -0.5, 222).reshape(2, 111, 1), np.full((2, 111, 1), 0.01)
    k = np.random.default_rng(0).standard_normal((years, 2, 1, paths))

    def one_country() -> None:
        alive = np.ones((2, 111, paths))
        for year in k:
            alive *= np.exp(-np.exp(a + b * year))

    return countries * best(one_country, 3).cpu


def best(work: Callable[[], object], repeats: int) -> Cost:
    """The quickest of some tries, with the process's peak memory."""
    times = []
    for _ in range(repeats):
        cpu, wall = time.process_time(), time.perf_counter()
        work()
        times.append((time.process_time() - cpu, time.perf_counter() - wall))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return Cost(*min(times), peak / (1e9 if sys.platform == "darwin" else 1e6))


def cost(
    preset: str, paths: int | None, repeats: int = 1, workers: int = 1, **settings: Any
) -> Cost:
    """A warm run with its summary, in a new process."""
    with ProcessPoolExecutor(1) as process:
        return process.submit(_cost, preset, paths, repeats, workers, settings).result()


def _cost(preset: str, paths: int | None, repeats: int, workers: int, settings: Any) -> Cost:
    scenario = Scenario.load(preset, settings)
    simulate(scenario.with_settings({"end_year": 2026}), 2000 * workers, workers=workers)
    return best(lambda: simulate(scenario, paths, workers=workers).summary(), repeats)


def sweden() -> None:
    least, ours = floor(1, 51), cost("sweden", PATHS, 3)
    print(f"sweden: {ours.cpu:.2f} s, {ours.cpu / least:.1f} x the floor of {least:.2f} s", end="")
    print(f", {ours.gigabytes:.2f} GB")


def central() -> None:
    print(f"central sweden: {cost('sweden', None, 10).wall:.3f} s")
    command = [sys.executable, "-m", "pensionlab.interface.cli", "--help"]
    print(f"--help: {best(lambda: subprocess.run(command, capture_output=True), 5).wall:.3f} s")


def scaling() -> None:
    def classes(count: int) -> dict[str, Any]:
        return {"groups": {f"c{n}": {"share": 1 / count, "earnings": 1 + n} for n in range(count)}}

    def countries(count: int) -> dict[str, Any]:
        return {"countries": {code: {} for code in bundled_codes()[:count]}}

    pairs = {
        "paths": (cost("sweden", 2000, 3), cost("sweden", 20_000)),
        "countries": [cost("sweden", 1000, 2, **countries(count)) for count in (1, 10)],
        "groups": [cost("sweden", 1000, 2, **classes(count)) for count in (1, 10)],
    }
    for name, (small, large) in pairs.items():
        memory = f"{small.gigabytes:.2f} to {large.gigabytes:.2f} GB"
        print(f"ten times the {name}: {large.cpu / small.cpu:.1f} x the time, {memory}")


def precision() -> None:
    single, double = (
        simulate(Scenario.load("spain", {"mortality.precision": each}), 1000)
        for each in ("single", "double")
    )
    for metric in ("population", "life_expectancy_65", "expenditure"):
        gap = np.abs(single.values(metric) / double.values(metric) - 1).max()
        print(f"single against double precision, {metric}: at most {gap:.1e}, relative")


def eurozone() -> None:
    least, one, two = floor(17, 46), cost("eurozone", PATHS), cost("eurozone", PATHS, workers=2)
    print(f"eurozone: {one.cpu:.1f} s, {one.cpu / least:.1f} x the floor of {least:.1f} s", end="")
    print(f", {one.gigabytes:.2f} GB; {one.wall / two.wall:.2f} x as fast on two workers")


if __name__ == "__main__":
    cases = {case.__name__: case for case in (sweden, central, scaling, precision, eurozone)}
    for name in sys.argv[1:] or cases:
        cases[name]()
