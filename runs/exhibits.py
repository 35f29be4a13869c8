"""What a study shows: text, tables and charts, as data. The interface draws them."""

from dataclasses import dataclass
from typing import Literal

import pandas as pd


@dataclass(frozen=True)
class Text:
    """Plain paragraphs, split at blank lines, under an optional heading."""

    body: str
    heading: str = ""


@dataclass(frozen=True, eq=False)
class Table:
    """A table without its index. The columns named in `percent` hold fractions."""

    title: str
    frame: pd.DataFrame
    note: str = ""
    percent: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Chart:
    """The frame's index is the x axis, and each column is a series or a row of a heat map.

    `percent` says that the values are fractions. For a heat map, `y_label` names the values.
    """

    title: str
    frame: pd.DataFrame
    x_label: str
    y_label: str
    kind: Literal["line", "bar", "points", "heat"] = "line"
    percent: bool = False
    note: str = ""


Exhibit = Text | Table | Chart
