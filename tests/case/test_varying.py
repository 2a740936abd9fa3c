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


def _feed_after(composition, changes):
    feed = {"flow": "1 kmol/h", "composition": composition}
    case = seqopt.load({"components": ["benzene", "toluene", "p-xylene"], "feeds": {"f": feed}})
    changed = varied(case, {f"feeds.f.composition.{key}": value for key, value in changes.items()})
    return list(changed.feeds["f"].composition.values())


@pytest.mark.parametrize("whole", [1, 100])
def test_every_varied_fraction_is_held(whole):
    composition = {"benzene": 0.4 * whole, "toluene": 0.3 * whole, "p-xylene": 0.3 * whole}
    assert _feed_after(composition, {"benzene": 0.2 * whole, "toluene": 0.5 * whole}) == pytest.approx([0.2, 0.5, 0.3])
    with pytest.raises(seqopt.InvalidInput, match=r"sum to 1\.2"):
        _feed_after(composition, {"benzene": 0.7 * whole, "toluene": 0.5 * whole})


def test_a_value_with_a_unit_goes_among_bare_percentages():
    composition = {"benzene": 40, "toluene": 30, "p-xylene": 30}
    assert _feed_after(composition, {"benzene": "50 mol%"}) == pytest.approx([0.5, 0.25, 0.25])
    with pytest.raises(seqopt.InvalidInput, match="mixed"):
        _feed_after(composition, {"benzene": "50 wt%"})


def test_a_list_of_fractions_makes_room():
    assert _feed_after([0.4, 0.3, 0.3], {"1": 0.5}) == pytest.approx([0.5, 0.25, 0.25])


def test_a_feed_named_like_a_composition_is_not_one():
    feed = {"flow": "1 mol/s", "composition": [0.5, 0.5]}
    case = seqopt.load({"components": ["benzene", "toluene"], "feeds": {"x": feed}})
    assert varied(case, {"feeds.x.flow": 2}).feeds["x"].flow == pytest.approx(2)
