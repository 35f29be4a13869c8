"""Deaths and exposures from a user's files."""

from io import StringIO
from pathlib import Path

import numpy as np

from ...mortality.experience import Experience
from .options import ReadOptions, Source, check_sex
from .text import read_text


def read_experience(
    source: Source, sex: str = "total", options: ReadOptions | None = None
) -> Experience:
    """The deaths and exposures in an HMD country folder."""
    import pandas as pd

    check_sex(sex)
    tables = []
    for name in ("Deaths_1x1.txt", "Exposures_1x1.txt"):
        text = read_text(Path(str(source), name))
        rows = pd.read_csv(StringIO(text.replace("+", " ")), sep=r"\s+", skiprows=2, na_values=".")
        tables.append(rows.pivot(index="Age", columns="Year", values=sex.title()))
    deaths, exposure = tables
    return Experience(
        np.array(deaths.index),
        np.array(deaths.columns),
        np.array(deaths, dtype=float),
        np.array(exposure, dtype=float),
        label=f"{Path(str(source)).name}, {sex}",
        open_ended=True,
    )
