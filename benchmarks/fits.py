"""CPU time of our fits against the PyPI package pystmomo, in the same run.

    pip install --no-deps pystmomo
    python benchmarks/fits.py [DATA_FOLDER]

The data are Swedish men in 1970-2019. The target for Lee-Carter is a ratio of at least 5.
"""

import sys
import time
import warnings
from collections.abc import Callable
from importlib import import_module
from typing import Any

import numpy as np
from scipy.special import kl_div

from pensionlab.data import data_folder, hmd_experience
from pensionlab.mortality import InputError, fit_model

REFITS = 100


def best_time(work: Callable[[], object], repeats: int) -> float:
    """The least CPU time of several runs, in seconds."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def main() -> None:
    warnings.simplefilter("ignore")
    try:
        peer = import_module("pystmomo")
        men = hmd_experience(data_folder(*sys.argv[1:2]), "SWE", "male")
    except ImportError:
        sys.exit("The yardstick is missing. Install it: pip install --no-deps pystmomo")
    except InputError as error:
        sys.exit(str(error))
    everyone, old = (men.select(ages, (1970, 2019)) for ages in ((0, 100), (55, 89)))

    def their_lee_carter() -> Any:
        table = everyone
        return peer.lc().fit(table.deaths, table.exposure, ages=table.ages, years=table.years)

    def their_cbd() -> object:
        initial = old.exposure + old.deaths / 2
        return peer.cbd().fit(old.deaths, initial, ages=old.ages, years=old.years)

    cases = {
        "Lee-Carter, 101 ages x 50 years": (lambda: fit_model("lc", everyone), their_lee_carter, 9),
        f"Lee-Carter and {REFITS} bootstrap refits": (
            lambda: fit_model("lc", everyone, bootstrap=REFITS),
            lambda: peer.semiparametric_bootstrap(their_lee_carter(), nboot=REFITS, seed=0),
            2,
        ),
        "CBD, 35 ages x 50 years": (lambda: fit_model("cbd", old), their_cbd, 9),
    }
    print(f"{'':40}{'pensionlab':>12}{'pystmomo':>12}{'ratio':>8}")
    for name, (ours, theirs, repeats) in cases.items():
        own, other = best_time(ours, repeats), best_time(theirs, repeats)
        print(f"{name:40}{own:11.4f}s{other:11.4f}s{other / own:8.1f}")
    # Its own figure leaves cells out, so the deviance is worked out from its parameters.
    found, deaths = their_lee_carter(), everyone.deaths
    expected = everyone.exposure * np.exp(found.ax[:, None] + found.bx @ found.kt)
    deviances = fit_model("lc", everyone).deviance, 2 * kl_div(deaths, expected).sum()
    print(f"{'Lee-Carter deviance':40}{deviances[0]:12.3f}{deviances[1]:12.3f}")


if __name__ == "__main__":
    main()
