"""Reading an explanation out of the journal that the engine wrote. Nothing is calculated again."""

import operator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from ..agents import Country
from ..agents.journal import Entry
from ..data.settings import fold
from ..mortality.errors import InputError, suggest
from .explanation import Explanation, Step

if TYPE_CHECKING:
    from .model import PensionModel

HEADCOUNTS = {"pension": "pensioners", "capital": "members not retired", "new_pension": "claimants"}
"""The cohort totals that an explanation ends by sharing out, each with those who share it."""
_ALSO_CALLED = {"swap": "transfer", "swap_payment": "transfer", "annuity_divisor": "divisor"}
_RUNNING = ("pension", "capital")
_DETAILS = {
    "indexation": "indexation",
    "revaluation": "revaluation",
    "new pensions": "new_pension",
    "pension for each unit of rights": "divisor",
}
_TITLES = {
    "pension": "Yearly pension",
    "capital": "Unclaimed rights",
    "new_pension": "New yearly pension",
    "indexation": "Indexation factor",
    "revaluation": "Revaluation factor",
}
_INPUTS_FROM = {"indexation": "balancing", "revaluation": "balancing", "capital": "new_rights"}
_APPLY = {"=": lambda _, new: new, "+": operator.add, "*": operator.mul, "/": operator.truediv}
_NO_EFFECT = {"+": 0, "*": 1, "/": 1}


def explainable(model: "PensionModel", country: str | None = None) -> list[str]:
    """The quantities that the journal can explain so far."""
    entries = _country(model, country).journal.entries
    return sorted({entry.quantity for entry in entries if entry.operation != "input"})


def explain(
    model: "PensionModel",
    quantity: str,
    birth_year: int | None = None,
    *,
    group: str | None = None,
    scheme: str | None = None,
    year: int | None = None,
    country: str | None = None,
) -> Explanation:
    """See `PensionModel.explain`."""
    place, quantity = _country(model, country), fold(quantity)
    quantity = _ALSO_CALLED.get(quantity, quantity)
    if quantity not in (known := explainable(model, country)):
        raise InputError(
            f"The model has no '{quantity}' to explain yet. {suggest(quantity, known)} "
            "Others appear as it steps."
        )
    names = place.groups.names
    if group is not None and group not in names:
        raise InputError(f"There is no group '{group}'. {suggest(group, names)}")
    entries = [entry for entry in place.journal.entries if year is None or entry.year <= year]
    steps = [e for e in entries if e.quantity == quantity and e.operation != "input"]
    if birth_year is None and any(entry.age is not None for entry in steps):
        raise InputError(f"Each cohort has its own {quantity}. Give a birth year.")
    owners = list(dict.fromkeys(entry.owner for entry in steps))
    if scheme is not None and scheme not in owners:
        raise InputError(f"There is no {quantity} of '{scheme}'. {suggest(scheme, owners)}")
    reader = _Reader(entries, place, names.index(group or names[0]), birth_year, year is None)
    found = {
        owner: reader.per_head(explanation, quantity)
        for owner in (owners if scheme is None else [scheme])
        if (explanation := reader.read(quantity, owner, year))
    }
    if not found:
        whose = f" for those born in {birth_year}" if birth_year else ""
        when = "so far" if year is None else f"in {year}"
        raise InputError(f"There is no {quantity}{whose} {when}. Step on, or choose another year.")
    if quantity == "pension" and len(found) > 1:
        return _sum_of_schemes(found, f"Yearly pension from all schemes{reader.whose}")
    return next(iter(found.values()))


def _country(model: "PensionModel", name: str | None) -> Country:
    if name is not None and name not in model.countries:
        raise InputError(f"There is no country '{name}'. {suggest(name, model.countries)}")
    country = model.country if name is None else model.countries[name]
    if country.journal.path is None:
        raise InputError(
            "This model keeps no journal. Make it with PensionModel(..., explain=True)."
        )
    return country


def _sum_of_schemes(parts: dict[str, Explanation], title: str) -> Explanation:
    steps, total = [], 0.0
    for name, part in parts.items():
        total += part.value
        steps.append(
            Step(part.steps[-1].year, "+", f"scheme '{name}'", part.value, total, (), part)
        )
    return Explanation(title, total, tuple(steps))


@dataclass(frozen=True)
class _Reader:
    """The journal as one cohort, or the country as a whole, saw it."""

    entries: list[Entry]
    country: Country
    group: int
    birth_year: int | None
    now: bool

    @property
    def whose(self) -> str:
        group = self.country.groups.names[self.group]
        return "" if self.birth_year is None else f", {group}, born in {self.birth_year}"

    def read(self, quantity: str, owner: str, year: int | None) -> Explanation | None:
        """An account from its opening on, or any other quantity in `year` or the latest one."""
        mine = [
            (entry, value)
            for entry in self.entries
            if entry.owner == owner
            and (entry.quantity == quantity or self._feeds(entry, quantity))
            and (value := self._pick(entry, result=False)) is not None
        ]
        if quantity not in _RUNNING:
            years = [entry.year for entry, _ in mine if entry.operation != "input"]
            year = max(years, default=None) if year is None else year
            mine = [(entry, value) for entry, value in mine if entry.year == year]
        steps: list[Step] = []
        inputs: dict[str, float] = {}
        result = 0.0
        for entry, value in mine:
            if entry.operation == "input":
                inputs[entry.label] = value
                continue
            idle = value == _NO_EFFECT.get(entry.operation) and not (
                inputs and quantity not in _RUNNING
            )
            if not idle and (result or entry.operation in "=+"):
                held = self._pick(entry, result=True)
                result = _APPLY[entry.operation](result, value) if held is None else held
                detail = self._detail(entry, quantity)
                step = Step(entry.year, entry.operation, entry.label, value, result)
                steps.append(replace(step, inputs=tuple(inputs.items()), detail=detail))
            inputs = {}
        if not steps:
            return None
        name = _TITLES.get(quantity, quantity.replace("_", " ").capitalize())
        by_age = any(entry.age is not None for entry, _ in mine)
        title = f"{name}{f' in {owner!r}' * bool(owner)}{self.whose * by_age}, {steps[-1].year}"
        return Explanation(title, result, tuple(steps))

    def per_head(self, total: Explanation, quantity: str) -> Explanation:
        """End a cohort's total by sharing it out. A total that nobody holds is left as it is."""
        if quantity not in HEADCOUNTS or not (heads := self._heads(quantity, total.steps[-1].year)):
            return total
        value = total.value / heads
        step = Step(total.steps[-1].year, "/", HEADCOUNTS[quantity], heads, value)
        return Explanation(f"{total.title}, for each person", value, (*total.steps, step))

    def _heads(self, quantity: str, year: int) -> float | None:
        country, born = self.country, self.birth_year or 0
        if (
            self.now
            and quantity in _RUNNING
            and country.year - born in range(len(country.alive[0]))
        ):
            cohort = country.cohort(born, country.groups.names[self.group])
            pensioners = cohort.alive[0] * cohort.retired[0]
            return float(pensioners if quantity == "pension" else cohort.alive[0] - pensioners)
        counts = (e for e in self.entries if e.year == year and e.quantity == HEADCOUNTS[quantity])
        return next((self._pick(entry, result=False) for entry in counts), None)

    def _detail(self, entry: Entry, within: str) -> Explanation | None:
        quantity = _DETAILS.get(entry.label, within)
        if quantity == within:
            return None
        that_year = replace(self, entries=[e for e in self.entries if e.year == entry.year])
        return that_year.read(quantity, entry.owner, entry.year)

    @staticmethod
    def _feeds(entry: Entry, quantity: str) -> bool:
        return entry.operation == "input" and entry.quantity == _INPUTS_FROM.get(quantity)

    def _pick(self, entry: Entry, result: bool) -> float | None:
        """This cohort's part of an entry's value or result, or None if it has no part in it."""
        array = entry.result if result else entry.value
        if array is None or (entry.age is None and array.ndim > 1):
            return None
        row = 0
        if entry.age is not None:
            reach = entry.value if entry.result is None else entry.result
            row = entry.year - (self.birth_year or 0) - entry.age
            if not 0 <= row < (reach.shape[1] if reach.ndim > 1 else 1):
                return None
        place = (self.group, row)
        return float(
            array[tuple(at * (size > 1) for at, size in zip(place, array.shape, strict=False))]
        )
