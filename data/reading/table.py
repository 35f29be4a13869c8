"""A plain table with named columns."""

from collections.abc import Sequence
from io import StringIO

import pandas as pd

from ...mortality.errors import InputError
from .options import ReadOptions, Source
from .text import read_text


def read_table(
    source: Source, required: Sequence[str] = (), options: ReadOptions | None = None
) -> pd.DataFrame:
    """A table with one header row. Required columns come back under the names asked for."""
    table = source if isinstance(source, pd.DataFrame) else pd.read_csv(StringIO(read_text(source)))
    for name in required:
        if name not in table.columns:
            raise InputError(f"The table has no column '{name}'. Add it.")
    return table
