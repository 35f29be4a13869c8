"""The bundled income gradient, against Chetty and others (2016), online table 1."""

import numpy as np
import pandas as pd
import pytest

from pensionlab.agents.gradient import fit_classes
from pensionlab.agents.groups import Groups, SocialClass
from pensionlab.data import hmd_experience
from pensionlab.mortality import SEXES, InputError, LifeTable, close_rates
from pensionlab.simulation import Scenario


def test_the_bundled_classes_are_the_fit_and_give_the_published_gaps(data_dir, reference_dir):
    table = pd.read_csv(reference_dir / "official" / "us_chetty_age_at_death_from_40.csv")
    by_percentile = [np.interp(range(1, 101), table.iloc[:, 0], table[s]) for s in ("women", "men")]
    published = np.reshape(by_percentile, (2, 5, 20)).mean(axis=2)
    rates = np.stack(
        [close_rates(hmd_experience(data_dir, "USA", sex), (2001, 2014), sex) for sex in SEXES]
    )
    bundled = Scenario.load("textbook", {"groups": "us_income_quintiles"}).groups
    by_group = Groups.of(bundled, rates).death_rates(rates[..., None])[..., 0]
    ours = np.reshape([LifeTable.from_rates(each).ex[40] for each in by_group], (2, 5))
    np.testing.assert_allclose(np.diff(ours), np.diff(published), atol=0.02)
    for name, fitted in fit_classes(bundled, published, rates).items():
        assert fitted.mortality == pytest.approx(bundled[name].mortality, abs=1e-3)


@pytest.mark.parametrize(
    ("expectancy", "message"), [([[1, 2]], "two rows"), ([[20, 90], [20, 90]], "gives these gaps")]
)
def test_gaps_that_cannot_be_fitted_are_refused(expectancy, message):
    classes = {name: SocialClass(share=0.5) for name in ("manual", "office")}
    rates = np.tile(4e-5 * np.exp(0.09 * np.arange(111)), (2, 1))
    with pytest.raises(InputError, match=message):
        fit_classes(classes, np.array(expectancy), rates)
