"""Building a country's calibration from a data folder, or from the user's own tables."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..mortality import MAX_AGE, SEXES, death_probabilities, no_noise
from ..mortality.arrays import Array
from ..mortality.errors import InputError
from .calibrate_mortality import calibrate_mortality
from .calibration import FERTILE_AGES, Calibration
from .countries import COUNTRIES, CREDITS
from .folder import data_folder, hmd_experience
from .reading.experience import read_experience
from .reading.options import ReadOptions
from .reading.population import read_population
from .reading.profiles import read_fertility
from .reading.table import read_table

MIGRATION_PATTERNS = 3
PARTICIPATION_YEARS = 3
STYLISED_PARTICIPATION = {17: 0.25, 22: 0.65, 27: 0.85, 52: 0.85, 57: 0.75, 62: 0.55}


def calibrate(
    country: str,
    data: str | Path | None = None,
    *,
    base_year: int = 2025,
    name: str | None = None,
    mortality: str | Path | None = None,
    population: str | Path | None = None,
    fertility: str | Path | None = None,
    gdp: float | None = None,
    currency: str | None = None,
    options: ReadOptions | None = None,
) -> Calibration:
    """Fit the calibration of the country with this code in the data folder's tables.

    `mortality`, `population`, `fertility` and `gdp` stand in for the folder's. With all four, no
    folder is read, and the country has no migration and a stylised participation by age.
    """
    code = country.strip().upper()
    known_name, hmd_code = COUNTRIES.get(code, (code, code))
    own = all(given is not None for given in (mortality, population, fertility, gdp))
    folder = _Folder(
        None if own and data is None else data_folder(Path(data) if data else None), code
    )
    if mortality is None:
        women, men = (hmd_experience(folder.required_path, hmd_code, sex) for sex in SEXES)
        folder.credits.append(CREDITS["hmd"])
    else:
        women, men = (read_experience(mortality, sex, options) for sex in SEXES)
    fitted, mortality_note = calibrate_mortality((women, men), base_year)
    rates = fitted.process().simulate(base_year, no_noise).rates(base_year)[..., 0]
    if population is None:
        mid_year = folder.population(base_year)
    else:
        mid_year = [_own_population(population, sex, base_year, options) for sex in SEXES]
    money, unit = (gdp, "currency units") if gdp is not None else folder.gdp(base_year)
    table = {
        "code": code,
        "name": name or known_name,
        "base_year": base_year,
        "currency": currency or unit,
        "gdp": money,
        "population": [_at_birthdays(*pair) for pair in zip(mid_year, rates, strict=True)],
        "participation": folder.participation(base_year),
        "mortality": fitted,
        "fertility": folder.fertility(base_year)
        if fertility is None
        else _own_fertility(fertility, base_year, options),
        "migration": folder.migration(base_year),
    }
    files = [f"The user's file {Path(f).name}" for f in (mortality, population, fertility) if f]
    notes = {
        "notes": [mortality_note, *folder.notes],
        "sources": [*dict.fromkeys(folder.credits), *files],
    }
    return Calibration.parse(table | notes, f"the calibration of {code}")


def _at_birthdays(mid_year: Array, rates: Array) -> list[float]:
    """Counts on 1 July by completed age, the last open, as those reaching each age in the year."""
    top = min(len(mid_year) - 1, MAX_AGE)
    living = np.cumprod(np.insert(1 - death_probabilities(rates[top:-1].astype(float)), 0, 1))
    by_age = np.concatenate([mid_year[:top], mid_year[top:].sum() * living / living.sum()])
    reaching = (by_age + np.insert(by_age[:-1], 0, by_age[0])) / 2
    return [float(f"{count:.4g}") for count in reaching]


def _own_population(source: str | Path, sex: str, year: int, options: ReadOptions | None) -> Array:
    table = read_population(source, sex, options, on="mid-year")
    if table.index[0] != 0 or table.index[-1] < 80:
        raise InputError(f"{source} must hold the population at all ages from 0 to 80 or more.")
    if year not in table and list(table) != [0]:
        raise InputError(
            f"{source} has no population for {year}; its last year is {table.columns[-1]}. "
            "Give one of its years as --base-year."
        )
    return table[year if year in table else 0].to_numpy(float)


def _own_fertility(
    source: str | Path, base_year: int, options: ReadOptions | None
) -> dict[str, Any]:
    table = read_fertility(source, options).fillna(0)
    years = [year for year in table if year >= base_year] or [table.columns[-1]]
    return _fertility_curve(
        table[years].rename(columns={0: base_year}).rename(lambda age: age + 0.5)
    )


def _fertility_curve(rates: pd.DataFrame) -> dict[str, Any]:
    """From births per woman by exact age (rows) and year (columns)."""
    ages, total = rates.index.to_numpy(float)[:, None], rates.sum()
    mean = (rates * ages).sum() / total
    spread = np.sqrt((rates * (ages - mean.to_numpy()) ** 2).sum() / total)
    return {
        "total": total.round(3).to_dict(),
        "mean_age": mean.clip(FERTILE_AGES.start, FERTILE_AGES.stop - 1).round(2).to_dict(),
        "spread": round(float(spread.mean()), 2),
    }


@dataclass
class _Folder:
    """One country's rows of the tables in a data folder. docs/data.md gives their layout."""

    path: Path | None
    code: str
    notes: list[str] = field(default_factory=list)
    credits: list[str] = field(default_factory=list)

    @property
    def required_path(self) -> Path:
        return self.path or data_folder(None)

    def rows(self, file: str, columns: list[str], instead: str | None = None) -> pd.DataFrame:
        """The country's rows. They are required if there is an option to give `instead`."""
        path = self.path / file if self.path else None
        rows = pd.DataFrame(columns=["year", *columns])
        if path and path.is_file():
            table = read_table(path, ["country", "year", *columns])
            rows = table.loc[table["country"].astype(str).str.upper() == self.code].dropna(
                subset=columns
            )
        if rows.empty and instead:
            raise InputError(
                f"{path} is missing or has no rows for the country '{self.code}'. Check the code, "
                f"add the rows as docs/data.md describes, or give {instead}."
            )
        if not rows.empty:
            self.credits.append(CREDITS["oecd" if "oecd" in file else file.split("/")[0]])
        return rows

    def population(self, year: int) -> list[Array]:
        rows = self.rows("wpp2024/population_1july_single_age.csv", ["age", *SEXES], "--population")
        rows = rows.loc[rows["year"] == year].sort_values("age")
        if list(rows["age"]) != list(range(max(len(rows), 81))):
            raise InputError(
                f"The population table does not have {self.code} in {year} at every single age "
                "from 0 to 80 or more. Choose another --base-year, or give --population."
            )
        self.notes.append(f"Population: counts for 1 July {year}, moved to birthdays.")
        return [rows[sex].to_numpy(float) for sex in SEXES]

    def fertility(self, base_year: int) -> dict[str, Any]:
        totals = self.rows(
            "wpp2024/indicators_annual.csv", ["tfr", "srb"], "--fertility"
        ).set_index("year")
        file = "wpp2024/fertility_age_pattern_5yr_ages.csv"
        pattern = self.rows(file, ["age", "percent_of_tfr"], "--fertility")
        middle = pattern["age"].str.extract(r"(\d+)")[0].astype(int) + 2.5
        shares = pattern.assign(age=middle).pivot_table("percent_of_tfr", "age", "year")
        years = [year for year in shares if year in totals.index]
        years = [year for year in years if year >= base_year][::5] or years[-1:]
        self.notes.append("Fertility: the total rate every five years, on a normal curve by age.")
        curve = _fertility_curve(shares[years] / shares[years].sum() * totals.loc[years, "tfr"])
        return curve | {"boys_per_girl": round(float(totals.loc[years, "srb"].mean()), 3)}

    def migration(self, base_year: int) -> list[dict[str, Any]]:
        """A total that changes sign hides flows of both signs, so one age pattern is not enough."""
        rows = self.rows("wpp2024/net_migration_single_age.csv", ["age", "migF", "migM"])
        rows = rows.loc[rows["year"] >= min(base_year, rows["year"].max())]
        if rows.empty:
            self.notes.append("Migration: none, for want of a table.")
            return []
        by_sex = [rows.pivot_table(sex, "year", "age") for sex in ("migF", "migM")]
        persons = 1000 * np.hstack(
            [t.reindex(columns=range(MAX_AGE + 1)).fillna(0) for t in by_sex]
        )
        weights, sizes, shapes = np.linalg.svd(persons, full_matrices=False)
        patterns = []
        for weight, size, shape in list(zip(weights.T, sizes, shapes, strict=True))[
            :MIGRATION_PATTERNS
        ]:
            sign = np.sign(shape[np.abs(shape).argmax()])
            by_year = dict(
                zip(by_sex[0].index.tolist(), (sign * size * weight).round().tolist(), strict=True)
            )
            patterns.append(
                {
                    "shape": (sign * shape).round(4).reshape(len(SEXES), -1).tolist(),
                    "weight": by_year,
                }
            )
        self.notes.append(
            f"Migration: the first {len(patterns)} principal patterns of net migration."
        )
        return patterns

    def participation(self, base_year: int) -> list[dict[int, float]]:
        file = "econ/oecd_participation_rate_age_sex.csv"
        rows = self.rows(file, ["sex", "age", "participation_rate"])
        # A zero is a missing value. The group 65+ is mostly retired, so is left out.
        rows = rows.loc[
            (rows["participation_rate"] > 0) & rows["age"].astype(str).str.contains("-")
        ]
        if rows.empty:
            self.notes.append("Participation: a stylised profile, for want of a table.")
            return [STYLISED_PARTICIPATION] * len(SEXES)
        years = sorted(set(rows["year"]))
        years = [year for year in years if year <= base_year][-PARTICIPATION_YEARS:] or years[:1]
        rows = rows.loc[rows["year"].isin(years)]
        middle = rows["age"].str.extract(r"(\d+)")[0].astype(int) + 2
        means = rows.assign(age=middle).pivot_table("participation_rate", "age", "sex").round(2)
        self.notes.append(f"Participation: the mean of {years[0]}-{years[-1]}.")
        return [means[sex].dropna().to_dict() for sex in SEXES]

    def gdp(self, base_year: int) -> tuple[float, str]:
        rows = self.rows("econ/gdp_current_lcu.csv", ["gdp_lcu", "currency"], "--gdp")
        rows = rows.loc[rows["year"] <= base_year].sort_values("year")
        if rows.empty:
            raise InputError(
                f"The GDP table has no year up to {base_year} for {self.code}. Give --gdp."
            )
        last = rows.iloc[-1]
        prices = self.rows("econ/cpi_inflation.csv", ["cpi_inflation_pct"])
        since = prices.loc[(prices["year"] > last["year"]) & (prices["year"] <= base_year)]
        carried = f", raised by consumer prices to {since['year'].max()}" if len(since) else ""
        self.notes.append(f"GDP: that of {last['year']}{carried}.")
        value = last["gdp_lcu"] * np.prod(1 + since["cpi_inflation_pct"].to_numpy(float) / 100)
        return float(f"{value:.4g}"), str(last["currency"])
