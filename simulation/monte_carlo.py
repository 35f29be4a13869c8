"""Many paths, simulated a block at a time, with the same results on any number of workers."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypedDict, Unpack

import numpy as np

from ..agents import Cohort
from ..mortality.arrays import MAX_AGE
from ..policies.rule import Rule, families
from .limits import bytes_per_path, check_memory, check_paths_and_seed
from .model import PensionModel
from .recorder import Record
from .results import Results
from .scenario import MAX_YEARS, Scenario
from .treaties import sign_treaties
from .workers import in_order

BLOCK = 1000
"""Paths in one model. It is fixed, so that sums over paths are always added in the same order."""


class RunOptions(TypedDict, total=False):
    """How a run is carried out."""

    workers: int
    """Processes on this machine."""
    executor: Any
    """A `concurrent.futures` executor or a Dask client, in place of `workers`."""
    cohort_class: type[Cohort]
    keep_cohort_paths: bool
    """Keep each cohort's lifetime flows on every path."""
    whole_lives: bool
    """Go on past the end year, for welfare alone, until all who were alive at first have died."""
    progress: Callable[[int, int], None]
    """Told the paths done, and the paths in all, after each block."""


def simulate(
    scenario: Scenario | str | Path,
    paths: int | None = None,
    seed: int = 0,
    **options: Unpack[RunOptions],
) -> Results:
    """Run a scenario to its end. Without `paths`, this is the central projection."""
    (results,) = simulate_each([as_scenario(scenario)], paths, seed, options)
    return results


def as_scenario(scenario: Scenario | str | Path) -> Scenario:
    """A scenario, from itself, a preset's name or a file."""
    return scenario.checked() if isinstance(scenario, Scenario) else Scenario.load(scenario)


def simulate_each(
    scenarios: Sequence[Scenario], paths: int | None, seed: int, options: RunOptions, held: int = 1
) -> Iterator[Results]:
    """The results of each scenario in turn, on the same draws. The caller keeps `held` at once."""
    if unknown := options.keys() - RunOptions.__annotations__.keys():
        raise TypeError(f"Unknown option '{min(unknown)}'.")
    check_paths_and_seed(paths, seed)
    count, workers = paths or 1, options.get("workers", 1)
    keep = options.get("keep_cohort_paths", False)
    runs = [_to_last_death(s) if options.get("whole_lives") else s for s in scenarios]
    live, kept = max((bytes_per_path(run, keep) for run in runs), default=(0, 0))
    check_memory(
        held * count * kept + min(count, workers * BLOCK) * live,
        "Ask for fewer paths or workers, or keep fewer results with the setting `metrics`.",
    )
    starts = range(0, count, BLOCK)
    shared = {"seed": seed, "central": paths is None, "keep_cohort_paths": keep}
    shared["cohort_class"] = options.get("cohort_class", Cohort)
    jobs = (
        _Block(run, _own_rules(run), own | {"first_path": at, "paths": min(BLOCK, count - at)})
        for run in runs
        for own in [shared | {"treaties": sign_treaties(run)}]
        for at in starts
    )
    progress = options.get("progress", lambda done, total: None)
    with closing(in_order(jobs, workers, options.get("executor"))) as blocks:
        for place, scenario in enumerate(scenarios):
            records: dict[str, Record] = {}
            for first in starts:
                stop = min(first + BLOCK, count)
                for name, block in next(blocks).items():
                    records[name] = _joined(records.get(name), block, slice(first, stop), count)
                progress(place * count + stop, len(scenarios) * count)
            yield Results(runs[place], records, count, seed, paths is None)._until(scenario)


@dataclass(frozen=True)
class _Block:
    scenario: Scenario
    rules: list[type[Rule]]
    options: dict[str, Any]

    def __call__(self) -> dict[str, Record]:
        for rule in self.rules:
            rule._register()
        model = PensionModel(self.scenario, **self.options)
        records = model.run()._records
        # A model is full of cycles, so its arrays would otherwise wait for the garbage collector.
        for system in model.systems.values():
            for part in (*system.country.accounts.values(), system.country, system):
                vars(part).clear()
        vars(model).clear()
        return records


def _own_rules(scenario: Scenario) -> list[type[Rule]]:
    """The user's classes that the scenario may name, for workers that have never seen them."""
    own = [
        rule
        for family in families()
        for rule in family.kinds().values()
        if not rule.__module__.startswith("pensionlab.")
    ]
    text = str(scenario.to_table()) if own else ""
    return [rule for rule in own if repr(rule.kind_name()) in text]


def _to_last_death(scenario: Scenario) -> Scenario:
    last = scenario.start_year + min(MAX_AGE, MAX_YEARS - 1)
    return scenario.model_copy(update={"end_year": max(scenario.end_year, last)})


def _joined(whole: Record | None, block: Record, paths: slice, count: int) -> Record:
    """Put a block in its place. A metric takes room for every path only once two paths differ."""
    if whole is None:
        whole = replace(block, series={}, by_age={}, lifetime={})
    for name, values in block.series.items():
        held = whole.series.setdefault(name, values[:, :1].copy())
        if held.shape[1] == 1 and not np.array_equal(held, values):
            held = whole.series[name] = np.repeat(held, count, axis=1)
        if held.shape[1] > 1:
            held[:, paths] = values
    for name, sums in block.by_age.items():
        whole.by_age[name] = whole.by_age.get(name, 0.0) + sums
    for name, values in block.lifetime.items():
        if name not in whole.lifetime:
            whole.lifetime[name] = np.empty((*values.shape[:2], count))
        whole.lifetime[name][..., paths] = values
    return whole
