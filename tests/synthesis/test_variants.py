"""Variants of the best flowsheets, each against a flowsheet that an engineer would write for the same job.

The promise is a winner at most 1% dearer than that.
"""

import pytest

import seqopt
from benchmarks.robustness import random_job
from benchmarks.synthesis import binary_job
from tests.support import assert_balanced, flows

AUTO = {"internals": "auto", "material": "auto", "pressure_drop": "auto"}
WET_TOLUENE = {"toluene": 90, "methanol": 8, "water": 2}
TOLUENE = {"toluene": {"purity": {"toluene": "99.5 wt%"}, "recovery": {"toluene": "99%"}}}
STRIPPER = {"condenser": "none", "distillate": "D", "bottoms": "toluene", **AUTO}


def spent(percents, **feed):
    composition = {name: f"{percent} wt%" for name, percent in percents.items()}
    feeds = {"spent": {"flow": "2 t/h", "composition": composition, "temperature": "25 degC", **feed}}
    return {"components": list(percents), "feeds": feeds}


def recovering(percents, purity="99.5 wt%", **synthesis):
    return spent(percents) | {"synthesis": {"recover": {next(iter(percents)): {"purity": purity}}, **synthesis}}


def decanter(aqueous):
    return {"D": {"type": "decanter", "temperature": "40 degC", "organic": "C1.top", "aqueous": aqueous}}


def winner(case):
    """Its saved design must give the same cost again, and its ranking have no name twice."""
    result = seqopt.synthesize(case, top=1, jobs=1)
    replay = seqopt.simulate(result.design.to_dict())
    assert replay.verified and replay.annualized_cost == pytest.approx(result.annualized_cost, rel=1e-6)
    assert_balanced(result.to_dict(), 1e-7)
    names = [candidate["name"] for candidate in result.to_dict()["ranking"]]
    assert len(set(names)) == len(names)
    return result


def optimum(case):
    return seqopt.optimize(case, jobs=1).annualized_cost


def test_a_wash_is_recycled_although_the_feed_brings_little_of_it():
    by_hand = spent(WET_TOLUENE, to="D") | {
        "columns": {"C1": STRIPPER, "C2": {"distillate": "waste", "bottoms": "wash", **AUTO}},
        "unit_operations": decanter("C2"),
        "products": TOLUENE,
        "recycles": {
            "wash": {
                "to": "D",
                "flow": "0.5 F",
                "range": ["0.1 F", "3 F"],
                "composition": {"water": 0.99, "methanol": 0.01},
            }
        },
    }
    assert winner(recovering(WET_TOLUENE)).annualized_cost < 1.01 * optimum(by_hand)


def test_water_that_is_in_the_feed_may_be_a_fresh_wash_too_and_is_paid_for():
    by_hand = spent(WET_TOLUENE, to="D") | {
        "columns": {"C1": STRIPPER},
        "unit_operations": decanter("waste"),
        "products": TOLUENE,
    }
    by_hand["feeds"]["wash"] = {"to": "D", "flow": "300 kg/h", "composition": {"water": 1}, "temperature": "25 degC"}
    result = winner(recovering(WET_TOLUENE, solvents=["water"]))
    assert result.annualized_cost < 1.01 * optimum(by_hand)
    assert flows(result.to_dict()["streams"]["fresh wash"])["water"] > 0.0
    assert result.to_dict()["cost"]["materials_USD_yr"] > 0.0


def test_the_flow_of_a_fresh_wash_is_optimized_and_saved():
    result = winner(recovering({"dichloromethane": 92, "methanol": 6, "water": 2}, "99.8 wt%", solvents=["water"]))
    assert result.design.columns and result.to_dict()["streams"]["fresh wash"]["flow_kmol_h"] > 0.0
    assert result.to_dict()["streams"]["fresh wash"]["T_K"] == pytest.approx(298.15)


def test_a_layer_that_is_clean_enough_gets_no_column_and_a_stripper_no_condenser():
    feed = {"toluene": 80, "methanol": 8, "water": 12}
    by_hand = spent(feed, to="D") | {
        "columns": {"C1": STRIPPER},
        "unit_operations": decanter("waste"),
        "products": TOLUENE,
    }
    result = winner(recovering(feed))
    assert [column.condenser for column in result.design.columns.values()] == ["none"]
    assert result.annualized_cost < 1.01 * optimum(by_hand)


def test_a_trace_that_the_product_may_keep_gets_no_column():
    result = winner(recovering({"THF": 90, "water": 9.8, "acetone": 0.2}, pressures=["1 atm", "8 bar"]))
    assert list(result.to_dict()["columns"]) == ["C1", "C2"]


def test_a_stream_goes_back_to_the_decanter_that_it_came_from():
    result = winner(recovering({"MIBK": 85, "water": 10, "acetone": 5})).to_dict()
    assert len(result["columns"]) == 2 and len(result["unit_operations"]) == 1
    assert "the rest returned" in result["ranking"][0]["name"]


def test_sharp_splits_find_their_own_pressure():
    job = binary_job(("cyclohexane", "heptane"), 0.5, [])
    column = {"distillate": "cyclohexane", "bottoms": "heptane", "pressure": ["0.2 bar", "2 bar"], **AUTO}
    by_hand = {
        "components": job["components"],
        "feeds": {"fresh": job["feeds"]["fresh"] | {"to": "C1"}},
        "columns": {"C1": column},
        "products": {name: {"purity": {name: 0.99}} for name in job["components"]},
    }
    job["synthesis"] = {"purity": 0.99, "pressures": "auto"}
    assert winner(job).annualized_cost < 1.01 * optimum(by_hand)


def test_a_pressure_that_only_screens_better_does_not_make_the_winner_dearer():
    """Here the screening prefers 5 bar for the extractive column, whose optimum is 7% cheaper at 1 atm."""

    def cost(*pressures):
        job = random_job(138)
        job["synthesis"] = {"purity": job["synthesis"]["purity"], "solvents": ["furfural"], "pressures": [*pressures]}
        return winner(job).annualized_cost

    assert cost("1 atm", "5 bar") < 1.005 * cost("1 atm")


def test_a_pair_without_an_azeotrope_gets_no_loop_with_nothing_to_carry():
    result = seqopt.synthesize(binary_job(("acetone", "water"), 0.6, ["hexane"], 0.98), top=0, jobs=1)
    assert result.to_dict()["ranking"][0]["status"] == "ok"


def test_a_design_that_a_cold_start_misses_is_saved_with_its_liquids():
    """The bottoms of its washing columns are mixtures, whose purity says little of where the column stands."""
    job = random_job(84)
    job["synthesis"] = {"purity": job["synthesis"]["purity"]}
    again = seqopt.simulate(seqopt.simulate(winner(job).design.to_dict()).design.to_dict())
    assert again.verified
