"""Liquid-liquid and three-phase equilibrium."""

import numpy as np
import pytest

import seqopt
from benchmarks.wet_columns import SYSTEMS, wet_mixture
from seqopt.thermo.build import build_mixture, mixture_of
from seqopt.thermo.equilibrium import flash
from seqopt.thermo.fluid import LIQUID, enthalpy, enthalpy_slopes, has_two_liquids, k_jacobian, k_values
from seqopt.thermo.liquids import aqueous_score, density_score, equilibrium_error, liquids_of, split_liquid
from seqopt.thermo.spec import ComponentSpec, PairSpec, ThermoSpec
from seqopt.thermo.state import state_of

P = 101325.0
MODELS = {
    "nrtl": ("water", "ethanol", "toluene"),
    "uniquac": ("water", "ethanol", "toluene"),
    "unifac": ("water", "acetone", "hexane", "toluene"),
    "peng-robinson": ("water", "hexane", "decane"),
}


def samples(n, count):
    random = np.random.default_rng(n)
    return zip(random.uniform(300.0, 340.0, count), random.dirichlet(np.ones(n), count), strict=True)


def test_a_symmetric_pair_against_the_closed_form():
    """NRTL with α = 0 is Margules' equation with A = 2τ, whose gap obeys ln((1 − x)/x) = A·(1 − 2x)."""
    pair = PairSpec(("water", "toluene"), "aspen", a=(1.5, 1.5), c=(1e-12, 1e-12))
    mixture = build_mixture(tuple(map(ComponentSpec, pair.components)), ThermoSpec("nrtl", pairs=(pair,)))
    rich, lean = liquids_of(mixture.fluid, 320.0, P, np.array([0.3, 0.7]))
    x = lean.x[0]
    assert np.log((1 - x) / x) == pytest.approx(3.0 * (1 - 2 * x), abs=1e-9)
    assert (rich.x[1], rich.fraction) == pytest.approx((x, (0.3 - x) / (1 - 2 * x)), abs=1e-9)
    assert liquids_of(mixture.fluid, 320.0, P, np.array([0.999 * x, 1 - 0.999 * x])) is None
    assert liquids_of(mixture.fluid, 320.0, P, np.array([1.001 * x, 1 - 1.001 * x])) is not None


@pytest.mark.parametrize("model", MODELS)
def test_the_layers_balance_and_are_stable(model):
    mixture = mixture_of(*MODELS[model], model=model)
    T, X = map(np.array, zip(*samples(len(mixture.names), 100), strict=True))
    assert sum(liquids_of(mixture.fluid, t, P, x) is not None for t, x in zip(T, X, strict=True)) > 40
    assert equilibrium_error(mixture.fluid, T, np.full(T.size, P), X) < 1e-11


@pytest.mark.parametrize("model", MODELS)
def test_derivatives_against_central_differences(model):
    # The steps are 1e-5 of each variable, so truncation and rounding leave about 1e-7 of a change.
    mixture = mixture_of(*MODELS[model], model=model)
    fluid, n, score = mixture.fluid, len(mixture.names), aqueous_score(mixture)
    for T, x in samples(n, 10):
        dx, dT = 1e-5 * x * np.cos(np.arange(n)), 1e-3
        K, by_T, by_n, partial = np.empty(n), np.empty(n), np.empty((n, n)), np.empty(n + 1)
        k_jacobian(fluid, T, P, x, K, by_T, by_n)
        h, layers = enthalpy_slopes(fluid, LIQUID, T, P, x, partial), split_liquid(fluid, T, P, x, score)
        sides = []
        for sign in (1.0, -1.0):
            t, moved = T + sign * dT, x + sign * dx
            k_values(fluid, t, P, moved / moved.sum(), K, np.empty(n))
            heat = enthalpy(fluid, LIQUID, t, P, moved / moved.sum())
            sides.append((np.log(K), heat, split_liquid(fluid, t, P, moved, score).flows))
        ln_K, heat, flows = ((up - down) / 2 for up, down in zip(*sides, strict=True))
        assert ln_K == pytest.approx(by_n @ dx + by_T * dT, rel=1e-5, abs=1e-10)
        assert heat == pytest.approx((partial[:n] - h) @ dx + partial[n] * dT, rel=1e-5, abs=1e-8)
        assert flows == pytest.approx(layers.by_flow @ dx + layers.by_temperature * dT, rel=1e-5, abs=1e-10)


@pytest.mark.parametrize("names", [*SYSTEMS, MODELS["peng-robinson"]])
def test_flashes_across_the_gap(names):
    mixture = wet_mixture(*names) if names in SYSTEMS else mixture_of(*names, model="peng-robinson")
    x, y, K = np.empty((3, len(names)))
    for _, z in samples(len(names), 20):
        temperatures = []
        for beta in (0.0, 0.3, 0.8, 1.0):
            temperatures.append(flash(mixture.fluid, P, z, beta, 0.0, x, y))
            k_values(mixture.fluid, temperatures[-1], P, x, K, np.empty(x.size))
            assert np.concatenate([K * x, beta * y + (1 - beta) * x]) == pytest.approx([*y, *z], abs=1e-9)
        assert (np.diff(temperatures) > -1e-7).all()
        half = state_of(mixture, z, P, vapor_fraction=0.3)
        assert state_of(mixture, z, P, h=half.h).vapor_fraction == pytest.approx(0.3, abs=1e-7)


def test_the_order_of_components_is_irrelevant():
    names, x = SYSTEMS[2], np.array([0.2, 0.3, 0.5])
    one, other = wet_mixture(*names), wet_mixture(*names[::-1])
    layers = split_liquid(one.fluid, 313.0, P, x, aqueous_score(one)).flows
    reverse = split_liquid(other.fluid, 313.0, P, x[::-1].copy(), aqueous_score(other)).flows
    assert layers[:, :-1] == pytest.approx(reverse[:, -2::-1], rel=1e-10)


@pytest.mark.parametrize(("organic", "floats"), [("toluene", True), ("chloroform", False)])
def test_the_layers_are_named(organic, floats):
    mixture, x = mixture_of("water", organic), np.array([0.5, 0.5])
    by_water = split_liquid(mixture.fluid, 300.0, P, x, aqueous_score(mixture)).flows[:, :-1]
    by_density = split_liquid(mixture.fluid, 300.0, P, x, density_score(mixture, 300.0, P, x)).flows[:, :-1]
    assert by_water[0, 1] > 0.49 and by_density[0 if floats else 1, 1] > 0.49
    for layer, single in enumerate(([1e-6, 1.0], [1.0, 1e-6])):
        alone = split_liquid(mixture.fluid, 300.0, P, np.array(single), aqueous_score(mixture))
        assert not alone.are_two and alone.flows[layer, :-1] == pytest.approx(single)


def test_a_third_liquid_is_named():
    """Water, aniline and hexane are a classic set of three liquids at room temperature."""
    mixture = mixture_of("water", "aniline", "hexane", model="unifac")
    with pytest.raises(seqopt.Infeasible, match=r"a third liquid phase \(0\.\d+ (water|aniline|hexane)") as caught:
        equilibrium_error(mixture.fluid, np.array([295.0]), np.array([P]), np.full((1, 3), 1 / 3), mixture.names)
    assert caught.value.code == "three-liquid-phases"


def test_a_miscible_mixture_has_no_two_liquid_fluid():
    assert not has_two_liquids(mixture_of("water", "ethanol", "acetone").fluid)


def test_liquids_that_attract_each_other_do_not_part():
    """Water and dimethyl sulfoxide mix in any ratio, and make successive substitution swing."""
    mixture = mixture_of("ethyl acetate", "ethanol", "water", "dimethyl sulfoxide")
    x = np.array([0.14, 0.148, 0.455, 0.257])
    assert has_two_liquids(mixture.fluid)
    assert not any(liquids_of(mixture.fluid, T, P, x) for T in np.arange(315.0, 345.0, 1.5))
    assert 315.0 < state_of(mixture, x, 0.4e5).T < 345.0


def test_a_vapor_condenses_steadily_through_the_point_where_a_second_liquid_forms():
    mixture, z = mixture_of("pyridine", "water", "toluene"), np.array([0.05744442, 0.56317482, 0.37938076])
    T = [state_of(mixture, z, P, vapor_fraction=share).T for share in (0.9, 0.97, 0.97923717, 0.985, 1.0)]
    assert sorted(T) == T
