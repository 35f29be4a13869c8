"""No setting is accepted and then ignored: each one, changed alone, moves a result."""

from hashlib import sha256
from typing import Literal, get_args, get_origin

import pytest
from catalogue import context, held_settings, places

from pensionlab.simulation import InputError, PensionModel

_FINGERPRINTS = {}


def settings_to_try():
    tried = set()
    for place in places():
        schemes = [held.kind_name() for field, _, held in place.steps if field == "schemes"]
        if place.settings in tried or set(schemes) - set(
            context(place.settings).get("fits", schemes)
        ):
            continue
        tried.add(place.settings)
        for name, field in place.settings.model_fields.items():
            plain = name != "kind" and not held_settings(field.annotation)
            if plain and "elsewhere" not in context(place.settings, name):
                yield pytest.param(place, name, id=f"{place.settings.__name__}.{name}-{place}")


def choices(annotation):
    if get_origin(annotation) is Literal:
        return list(get_args(annotation))
    inner = [choice for part in get_args(annotation) for choice in choices(part)]
    return [True, False] if annotation is bool else inner


def nudges(value, annotation):
    """Other values for a setting. Those that a scenario refuses are passed over."""
    if isinstance(value, dict):
        return [{key: item * 1.02 for key, item in value.items()}]
    if isinstance(value, bool | str | None) or get_origin(annotation) is Literal:
        others = [choice for choice in choices(annotation) if choice != value]
        return others or [0.05, 2, 0.5, 66, 2032]
    if isinstance(value, int) and annotation is not float:
        return [value + 3, value - 3, value + 1, value - 1, value + 64]
    return [value * 1.1 + 0.01, value * 0.9 - 0.01, value * 0.5, value * 3]


def fingerprint(scenario):
    key = scenario.to_toml()
    if key not in _FINGERPRINTS:
        results = PensionModel(scenario, paths=3, seed=1).run()
        tables = results.summary(), results.welfare()
        numbers = [table.select_dtypes("number").to_numpy(dtype=float) for table in tables]
        _FINGERPRINTS[key] = sha256(b"".join(each.tobytes() for each in numbers)).digest()
    return _FINGERPRINTS[key]


@pytest.mark.parametrize(("place", "name"), list(settings_to_try()))
def test_the_setting_moves_a_result(place, name):
    found, field = context(place.settings, name), place.settings.model_fields[name]
    current = found.get("own", {}).get(name, field.get_default(call_default_factory=True))
    before = fingerprint(place.scenario(name))
    tried = []
    for value in [found["value"]] if "value" in found else nudges(current, field.annotation):
        try:
            changed = place.scenario(name, {name: value})
        except InputError as refusal:
            tried.append(str(refusal))
            continue
        if fingerprint(changed) != before:
            return
        tried.append(value)
    pytest.fail(f"No result moves with {tried}. Mend the setting, or see contexts/README.md.")
