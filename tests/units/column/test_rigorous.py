"""The MESH solvers: the battery, every option of a column, their agreement, and their derivatives."""

from dataclasses import replace

import numpy as np
import pytest

import seqopt
from benchmarks.random_columns import random_column
from seqopt.thermo.build import mixture_of
from seqopt.thermo.state import state_of
from seqopt.units.column.rigorous.by_mass import rate_by_mass
from seqopt.units.column.rigorous.problem import Draw, Problem, Target
from seqopt.units.column.rigorous.rating import rate
from seqopt.units.column.rigorous.recheck import worst_error
from seqopt.units.column.rigorous.sensitivity import sensitivities
from tests.support import assert_balanced, battery, flows, one_column, rating, refusal

FEED = {"acetone": 30, "methanol": 40, "water": 30}


def column_of(case, solver="auto"):
    result = seqopt.simulate(case, solver).to_dict()
    assert result["verified"]
    assert_balanced(result)
    return result["columns"]["C1"]


def test_the_battery_from_a_cold_start():
    # The battery was computed on other pure-component correlations, which move fractions by about 0.005 and
    # duties by 2%; twice that is allowed in the worst of 140.
    for row in battery("columns"):
        feed = {name: 100 * share for name, share in row["feed"].items()}
        column = column_of(
            rating(feed, row["stages"], row["feed_stage"], row["reflux_ratio"], row["distillate_kmol_h"])
        )
        assert column["distillate"]["x"] == pytest.approx(row["distillate"], abs=0.01), row
        assert column["reboiler_kW"] == pytest.approx(row["reboiler_kW"], rel=0.04), row


@pytest.mark.parametrize("seed", range(40))
def test_random_columns_converge(seed):
    mixture, problem = random_column(seed)
    assert worst_error(mixture.fluid, rate(mixture.fluid, problem, mixture.names)) < 1e-8


OPTIONS = {
    "plain": {},
    "partial condenser": {"condenser": "partial"},
    "pressure drop": {"pressure_drop": "1 kPa/stage"},
    "efficiency": {"efficiency": 0.6},
    "vapour feed": {"feed": {"vapor_fraction": 1}},
    "cold feed": {"feed": {"temperature": "10 degC"}},
    "superheated feed": {"feed": {"q": -0.1}},
    "side draws": {
        "side_draws": [
            {"to": "a", "stage": 5, "flow": "8 kmol/h"},
            {"to": "b", "stage": 16, "flow": "5 kmol/h", "phase": "vapor"},
        ]
    },
    "constant overflow": {"thermo": {"energy": "constant-molar-overflow"}},
}


@pytest.mark.parametrize("name", OPTIONS)
def test_the_solvers_agree(name):
    first, *others = (
        column_of(rating(FEED, 20, 10, 3, 40, **OPTIONS[name]), solver)
        for solver in ("newton", "inside-out", "bubble-point")
    )
    for other in others:
        assert other["distillate"]["x"] == pytest.approx(first["distillate"]["x"], abs=1e-8)
        assert other["reboiler_kW"] == pytest.approx(first["reboiler_kW"], rel=1e-8)


def test_options_act_as_they_should():
    plain, dropped, poor, even = (
        column_of(rating(FEED, 20, 10, 3, 40, **OPTIONS[name]))
        for name in ("plain", "pressure drop", "efficiency", "constant overflow")
    )
    assert dropped["profile"][-1]["P_Pa"] == pytest.approx(101325 + 19e3)
    assert poor["distillate"]["x"]["water"] > plain["distillate"]["x"]["water"]
    assert [stage["vapor_kmol_h"] for stage in even["profile"]] == pytest.approx([160] * 20)


SPECIFICATIONS = {
    "reflux_ratio": lambda c: c["reflux_ratio"],
    "boilup_ratio": lambda c: c["boilup_ratio"],
    "distillate_flow": lambda c: f"{c['distillate']['flow_kmol_h']} kmol/h",
    "bottoms_flow": lambda c: f"{c['bottoms']['flow_kmol_h']} kmol/h",
    "reboiler_duty": lambda c: f"{c['reboiler_kW']} kW",
    "condenser_duty": lambda c: f"{c['condenser_kW']} kW",
    "distillate_purity": lambda c: {"benzene": c["distillate"]["x"]["benzene"]},
    "bottoms_recovery": lambda c: {"benzene": flows(c["bottoms"])["benzene"] / 40},
}
PAIRS = [
    (a, b)
    for k, a in enumerate(SPECIFICATIONS)
    for b in list(SPECIFICATIONS)[k + 1 :]
    if (a, b) != ("distillate_flow", "bottoms_flow")
]


@pytest.mark.parametrize("pair", PAIRS, ids="+".join)
def test_any_two_specifications_are_met(pair):
    feed = {"benzene": 40, "toluene": 35, "p-xylene": 25}
    known = column_of(rating(feed, 14, 7, 2, 39))
    found = column_of(one_column(feed, stages=14, feed_stage=7, **{key: SPECIFICATIONS[key](known) for key in pair}))
    # Two duties nearly fix each other, so they pin the column only to about 1e-5.
    assert (found["reflux_ratio"], found["distillate"]["flow_kmol_h"]) == pytest.approx((2, 39), rel=1e-4)


def test_specifications_by_mass():
    case = one_column(
        {"methanol": 40, "water": 60},
        stages=20,
        feed_stage=14,
        distillate_flow="1250 kg/h",
        distillate_purity={"methanol": "99 wt%"},
    )
    top = seqopt.simulate(case).to_dict()["streams"]["top"]
    assert top["flow_kg_h"] == pytest.approx(1250, rel=1e-9)
    assert flows(top)["methanol"] * 32.04186 / 1250 == pytest.approx(0.99, abs=1e-6)


def test_direct_steam_and_an_enricher():
    steamed = one_column(
        {"methanol": 30, "water": 70}, stages=15, feed_stage={"fresh": 8, "steam": 15}, reboiler="none", reflux_ratio=2
    )
    steamed["feeds"]["steam"] = {"flows": {"water": "85 kmol/h"}, "vapor_fraction": 1}
    column = column_of(steamed)
    assert column["reboiler_kW"] == 0.0 and column["distillate"]["x"]["methanol"] > 0.9
    enricher = one_column(
        {"benzene": 40, "toluene": 60}, feed={"q": 0}, stages=10, feed_stage=10, reboiler="none", reflux_ratio=4
    )
    assert column_of(enricher)["distillate"]["x"]["benzene"] > 0.95


@pytest.mark.parametrize(
    ("column", "words"),
    [
        ({"reflux_ratio": 2}, "needs 2 specifications"),
        ({"distillate_flow": "40 kmol/h", "bottoms_flow": "60 kmol/h"}, "only one specification"),
        ({"reflux_ratio": 2, "distillate_flow": "120 kmol/h"}, "the balance fails"),
        ({"reflux_ratio": 2, "distillate_purity": {"acetone": 0.99}}, "beyond the acetone/methanol azeotrope"),
        ({"reflux_ratio": 0.1, "distillate_flow": "10 kmol/h", "feed": {"q": 0}}, "no vapour rises"),
    ],
)
def test_refusals_name_the_column(column, words):
    message = refusal(seqopt.simulate, one_column(FEED, stages=20, feed_stage=10, **column))
    assert message.startswith("C1") and words in message


def test_a_dry_stripper_is_not_told_to_raise_its_reflux():
    above_the_feed = [{"to": "side", "stage": 2, "flow": "10 kmol/h"}]
    column = {"condenser": "none", "distillate_flow": "40 kmol/h", "side_draws": above_the_feed}
    message = refusal(seqopt.simulate, one_column(FEED, stages=6, feed_stage=4, **column))
    assert "no liquid runs down from stage 1. Feed liquid to stage 1" in message and "reflux" not in message


@pytest.mark.parametrize("efficiency", [1.0, 0.7])
@pytest.mark.parametrize("model", ["nrtl", "wilson", "uniquac", "unifac", "peng-robinson"])
def test_sensitivities_against_central_differences(model, efficiency):
    names = ("pentane", "benzene", "toluene") if model == "peng-robinson" else tuple(FEED)
    mixture, z = mixture_of(*names, model=model), np.array([3.0, 4.0, 3.0])
    feeds = np.append(z, state_of(mixture, z, 101325.0, q=0.8).h)[None]
    targets = Target("reflux_ratio", 2.0), Target("distillate_flow", 4.0)
    problem = Problem(12, 101325.0, feeds, (6,), targets, efficiency=efficiency)
    found, step = sensitivities(mixture.fluid, rate(mixture.fluid, problem, names), pressure=True), 1e-4
    changes = [
        (found.by_target[0], lambda s: {"targets": (Target("reflux_ratio", 2.0 + s), targets[1])}),
        (found.by_target[1], lambda s: {"targets": (targets[0], Target("distillate_flow", 4.0 + s))}),
        (found.by_feed[0, 1], lambda s: {"feeds": feeds + np.array([0, s, 0, 0])}),
        (1e4 * found.by_feed[0, 3], lambda s: {"feeds": feeds + np.array([0, 0, 0, 1e4 * s])}),
        (found.by_pressure, lambda s: {"pressure": 101325.0 * np.exp(s)}),
    ]
    for slopes, change in changes:
        up, down = (rate(mixture.fluid, replace(problem, **change(s)), names).outputs for s in (step, -step))
        # Solutions are good to 1e-10 of each output, which the step magnifies to 1e-6.
        assert (np.abs((up - down) / (2 * step) - slopes) <= 1e-5 * (np.abs(slopes) + np.abs(up))).all()


def aromatics(targets, **more):
    mixture, z = mixture_of("benzene", "toluene", "p-xylene", model="ideal"), np.array([4.0, 3.5, 2.5])
    return mixture, Problem(14, 101325.0, np.append(z, state_of(mixture, z, 101325.0).h)[None], (7,), targets, **more)


@pytest.mark.parametrize("by_mass", [False, True])
def test_sensitivities_to_side_draws(by_mass):
    unit, step = 0.09 if by_mass else 1.0, 1e-4
    draws = Draw(4, 0.8 * unit, by_mass=by_mass), Draw(11, 0.5, vapor=True)
    targets = Target("reflux_ratio", 3.0), Target(f"distillate_{'mass_' * by_mass}flow", 3.0 * unit)
    mixture, problem = aromatics(targets, draws=draws)
    masses = np.array([component.molar_mass for component in mixture.components])

    def solve(**changes):
        return rate_by_mass(mixture.fluid, replace(problem, **changes), mixture.names, masses, "auto", None)

    solution = solve()
    assert worst_error(mixture.fluid, solution) < 1e-8
    assert solution.outlets[2, :-1] @ (masses if by_mass else np.ones(3)) == pytest.approx(0.8 * unit, rel=1e-9)
    found = sensitivities(mixture.fluid, solution)
    changes = [
        (found.by_draw[0], lambda s: {"draws": (replace(draws[0], flow=draws[0].flow + s), draws[1])}),
        (found.by_draw[1], lambda s: {"draws": (draws[0], replace(draws[1], flow=0.5 + s))}),
        (found.by_feed[0, 0], lambda s: {"feeds": problem.feeds + np.array([s, 0, 0, 0])}),
    ]
    for derivatives, change in changes:
        up, down = (solve(**change(s)).outputs for s in (step, -step))
        # The tolerance is that of the test above.
        assert (np.abs((up - down) / (2 * step) - derivatives) <= 1e-5 * (np.abs(derivatives) + np.abs(up))).all()


@pytest.mark.parametrize("condenser", ["total", "partial"])
@pytest.mark.parametrize("distillate", [3.9, 5.0, 7.6])
def test_temperatures_as_specifications(condenser, distillate):
    reflux, cut = Target("reflux_ratio", 2.0), Target("distillate_flow", distillate)
    mixture, problem = aromatics((reflux, cut), condenser=condenser)
    T = rate(mixture.fluid, problem, mixture.names).state[:, -3]
    top, bottom = Target("condenser_temperature", T[0]), Target("reboiler_temperature", T[-1])
    for targets in (reflux, top), (reflux, bottom), (top, cut), (top, bottom):
        found = rate(mixture.fluid, replace(problem, targets=targets), mixture.names)
        assert worst_error(mixture.fluid, found) < 1e-8
        assert found.outlets[0, :-1].sum() == pytest.approx(distillate, rel=1e-5)
    with pytest.raises(seqopt.Infeasible, match=r"condenser temperature of 353\.\d+ K \(340 asked\)"):
        rate(mixture.fluid, replace(problem, targets=(reflux, replace(top, value=340.0))), mixture.names)


@pytest.mark.parametrize("reflux", [50, 300, 1e4])
def test_the_products_balance_at_a_high_reflux(reflux):
    """Stage residuals are relative to the flows within, here many times the feed; the recheck is not."""
    case = rating({"propylene": 99.9, "propane": 0.1}, 40, 20, reflux, 95)
    column = column_of({**case, "thermo": "srk", "pressure": "17 bar"})
    assert column["reflux_ratio"] == pytest.approx(reflux)


def test_a_wide_boiling_vapour_fed_on_top_is_not_called_infeasible():
    """Newton's method loses the vapour below the feed. The recheck vouches for the column that is found instead."""
    feed = {"methane": 15.79, "ethane": 5e-5, "propane": 15.79, "hexane": 15.79, "decane": 52.63}
    case = {**rating(feed, 30, 1, 0.3, 95), "thermo": "peng-robinson", "pressure": "20 bar"}
    next(iter(case["feeds"].values()))["vapor_fraction"] = 1
    assert column_of(case)["reboiler_kW"] > 0


def test_a_make_up_beside_its_solvent_does_not_change_the_slopes_by_stages():
    """It is a millionth of the solvent, and enters with it, so the two move as the solvent would alone."""
    mixture = mixture_of("acetone", "methanol", "water")
    flows = np.array([[5.0, 5.0, 0.0], [0.0, 0.0, 15.0], [0.0, 0.0, 15e-6]])
    feeds = np.array([np.append(own, state_of(mixture, own, 101325.0).h) for own in flows])
    targets = Target("reflux_ratio", 3.0), Target("distillate_flow", 4.9)
    alone, beside = (
        sensitivities(
            mixture.fluid,
            rate(mixture.fluid, Problem(30, 101325.0, feeds[:count], (20, 6, 6)[:count], targets), mixture.names),
            stages=True,
        ).by_stages
        for count in (2, 3)
    )
    assert beside[3] + beside[4] == pytest.approx(alone[3], rel=1e-3, abs=1e-6)  # far above that millionth
