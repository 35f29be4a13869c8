"""What a heading or a title says about the numbers under it."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

from .labels import find_period, find_sex, fold, words

DESCRIPTIONS = {
    "m": "death rates",
    "q": "probabilities of death",
    "l": "survivors",
    "e": "life expectancies",
    "other": "other figures",
}

_SYMBOL = re.compile(
    r"(?<![a-z])[n15]?([qmldetpas]) ?(?:xt?|\(x(?:, ?[nt])?\))(?![a-z])|^([qmlde])$|^([qm])[ .]"
)
_SYMBOLS = {"q": "q", "m": "m", "l": "l", "d": "dx", "e": "e"}
_DEATHS = (
    "deaths? dead died gestorbene sterbefalle todesfalle deces decessi morti defunciones obitos"
    " doda dode overledenen zgony kuolleet"
)
_DERIVED = words(
    "ratio share change growth margin error lower upper confidence variance deviation ci se sd"
    " expected cumulative density"
)
# The first match wins, so the narrower phrases come first.
_PHRASES = {
    "e": words(
        r"life_expectanc\w+ expectation_of_life \w*lifexp \w*lebenserwartung esperance speranza"
        r" esperan[zc]a \w*livslangd \w*levetid levensverwachting"
    ),
    "other": words(
        r"probabilit\w+.{1,20}(surviv|sopravviv|survie|superviv)\w* survival_probabilit\w+ probsurv"
        r" uberlebenswahrsch\w+ years_lived pylived totpylived vissuti durchlebte stationary"
        r" estacionaria \w*migra\w+"
    ),
    "q": words(
        r"probabilit\w+.{1,20}(death|dying|mort|deces)\w* (death|mortality)_probabilit\w+ probdeath"
        r" sterbewahrsch\w+ quotients? riesgo_de_muerte probabilidade?_de_m\w+ dodsrisk\w*"
        r" dodssann?\w+ sterftekans\w* prawdopodobienstwo_zgonu kuolemanvaara"
    ),
    "m": words(
        r"(death|mortality)_?rates? rates?_of_mortality sterbe(rate|ziffer)n? dodstal"
        r" (taux|tass[oi]|ta[sx]as?)_d[ei]_mortali\w+ deaths_(per|/)_?1\d*"
    ),
    "l": words(
        r"survivors? surviving (left_)?alive number_of_lives uberlebende survivants sopravviventi"
        r" supervivientes sobreviventes kvarlevande"
    ),
    "fertility": words(
        r"fertility_rates? asfr \w*asfr\w* fertility$ birth_rates? births_per fecondit[ea]"
        r" fecundidade? geburtenziffern? fruktsamhet\w*"
    ),
    "initial exposure": words(r"initial_expos\w+"),
    "exposure": words(r"exposures? exposed person.?years? expo"),
    "deaths": words(_DEATHS),
    "births": words("births geborene naissances"),
    "earnings": words(
        r"earnings? wages? salar\w+ incomes? pay \w*lohn \w*verdienst\w* \w*einkommen salaires?"
        r" retribuzion[ei] \w*inkomst"
    ),
    "population": words(
        r"population pop residents inhabitants bevolkerung\w* einwohner popolazione poblacion"
        r" populacao befolkning folkmangd bevolking ludnosc vaesto"
    ),
}
_BASES = (
    (100_000, r"100[ ,.']?000|100k"),
    (10_000, r"10[ ,.']?000"),
    (1000, r"1[ ,.']?000|thousand|mill?e?|tausend|tusen"),
    (100, r"100"),
)
_THOUSANDS = words(r"thousands? ths tausend tsd milliers migliaia miles '000s? 000s in_1[_,.]?000")
_DATES = {
    "1-january": words(
        r"(?<!\d)0?1(st|er|o)?\.?[_-]?(de_|of_)?(jan|gennaio|enero)\w* jan\w*\.?_1(st)?(?!\d)"
        r" (?<![\d.])0?1[./]0?1[./]\d{4} \d{4}[-/]01[-/]01 (start|beginning)_of_(the_)?year pjan\w*"
        r" population_size.*methods_protocol"  # the HMD's counts
    ),
    "mid-year": words(
        r"mid.?(year|\d{4}) (?<!\d)0?1(st)?\.?[_-]?jul\w* july_1(st)?(?!\d) 30(th)?\.?_?jun\w*"
        r" \d{4}[-/](07.01|06.30) 30[./]0?6[./]\d{4} (?<![\d.])0?1\.0?7\.\d{4} ^\d{4}[.,]5$"
        r" (average|mean)_population medelfolkmangd"
    ),
    "31-december": words(
        r"31(st)?\.?[_-]?(de_)?d[ei][cz]\w* dec\w*_31 31[./]12[./]\d* 12/31/\d{4} "
        r"\d{4}[-/]12[-/]31 end_of_(the_)?year year.end"
    ),
}
# What follows these words is about the file, not about its numbers.
_ASIDE = re.compile(
    r"(\b(last )?(modified|updated?|created|published|released?|extracted|generated|downloaded"
    r"|exported|printed|retrieved|copyright)\b|\b(stand|sources?|notes?|quelle|fonte) ?:|\u00a9).*"
)


@lru_cache(maxsize=4096)
def find_measure(text: str) -> str | None:
    """The quantity that a label names. A life table's symbol outranks the words around it."""
    plain = fold(text)
    if _DERIVED.search(plain) and not re.search(r"\bse\b", plain.removeprefix("se")):
        return "other"
    symbol = _SYMBOL.search(plain) or _SYMBOL.search(text.casefold())
    phrase = next((name for name, pattern in _PHRASES.items() if pattern.search(plain)), None)
    if symbol and (symbol[1] or not phrase):
        letter = symbol[1] or symbol[2] or symbol[3]
        if letter in "de" and phrase in ("deaths", "exposure", "population"):
            return phrase
        if letter == "l" and re.search(r"L ?[_(]?x", text) and phrase != "l":
            return "Lx"
        return _SYMBOLS.get(letter, "other")
    return phrase


def find_units(text: str) -> dict[str, Any]:
    """The base of rates (`per`), the multiplier of counts (`times`) and the day of a count."""
    plain, found = fold(text), {}
    for base, written in _BASES:
        before = rf"(\b(per|pour|por|je|pro|par|na|x)|[/\u00d7]) ?({written})\b(?![ ,.']?\d)"
        if re.search(rf"{before}|(?<![\d,.])({written}) ?[qm] ?\(?x", plain):
            found["per"] = base
            break
    if re.search(r"\u2030|promille", plain):
        found["per"] = 1000
    elif re.search(r"(?<!\d)(?<!\d )(%|per ?cent\b)", plain):
        found.setdefault("per", 100)
    if "per" not in found and _THOUSANDS.search(plain):
        found["times"] = 1000
    elif re.search(r"\bmillions?\b", plain):
        found["times"] = 1_000_000
    dates = [date for date, pattern in _DATES.items() if pattern.search(plain)]
    return found | ({"counted_on": dates[0]} if len(dates) == 1 else {})


def read_headings(headings: Iterable[str]) -> dict[str, Any]:
    """All that the headings of a column say. Where they disagree, the first is believed."""
    found: dict[str, Any] = {}
    for text in headings:
        said = {"measure": find_measure(text), "period": find_period(text), **find_units(text)}
        found = {key: value for key, value in said.items() if value} | found
    return found


def read_captions(captions: Iterable[str]) -> dict[str, Any]:
    """All that titles say. They are prose, so less is taken from them than from headings."""
    found: dict[str, Any] = {}
    for text in captions:
        plain = _ASIDE.sub("", fold(text))
        said = read_headings([plain])
        if said.get("measure") in ("other", "Lx", "dx"):
            del said["measure"]
        if plain and _DATES["1-january"].search(fold(text)):
            said.setdefault("counted_on", "1-january")
        # "Males and females" and "Total deaths" do not say that the sexes are added up.
        sex = find_sex(plain)
        if sex in ("female", "male") or (sex and re.search(r"both sexes|(^|, )\w+ ?$", plain)):
            said["sex"] = sex
        if re.search(r"\b(cohorts?|kohorten\w*|generationen\w*)\b", plain):
            said["cohort"] = not re.search(r"\bperiod|calendar year", plain)
        found = said | found
    return found
