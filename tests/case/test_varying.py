"""Changing one value of a case, as a sweep does."""

import pytest

import seqopt
from seqopt.case.varying import varied


@pytest.mark.parametrize(("unit", "whole"), [("", 1), ("mol%", 100), ("percent", 100), ("PPM", 1e6), ("ppb", 1e9)])
def test_other_fractions_make_room_in_any_unit(unit, whole):
    shares = {"benzene": 0.4, "toluene": 0.4, "p-xylene": 0.2}
    composition = {name: f"{share * whole} {unit}".strip() for name, share in shares.items()}
    case = seqopt.load({"components": list(shares), "feed": {"flow": "1 kmol/h", "composition": composition}})
    changed = varied(case, {"feed.composition.benzene": 0.7 * whole})
    assert changed.feeds["feed"].composition == pytest.approx({"benzene": 0.7, "toluene": 0.2, "p-xylene": 0.1})


@pytest.mark.parametrize("key", ["composition", "fractions", "x", "z"])
def test_bare_percentages_make_room_under_any_spelling(key):
    case = seqopt.load(
        {"components": ["benzene", "toluene"], "feed": {"flow": "1 kmol/h", key: {"benzene": 40, "toluene": 60}}}
    )
    changed = varied(case, {f"feed.{key}.benzene": 70})
    assert changed.feeds["feed"].composition == pytest.approx({"benzene": 0.7, "toluene": 0.3})
