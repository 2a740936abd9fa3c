"""The search over separation tasks: the flowsheets that it must find, what it says of them, and its properties."""

import itertools
import random

import pytest

import seqopt
from benchmarks.synthesis import binary_job, same_job
from seqopt.case.read import load
from seqopt.errors import NotConverged
from seqopt.synthesis import proving
from seqopt.synthesis.catalogue import common_solvents, reaction
from seqopt.synthesis.ranking import failed
from seqopt.thermo.build import mixture_of
from tests.support import CHEMSEP, EXAMPLES, assert_balanced, codes, flows, refusal

ACETONE_METHANOL = binary_job(("acetone", "methanol"), 0.5, ["water", "dimethyl sulfoxide"])


def job(kmol_h, thermo=None, **synthesis):
    feeds = {"fresh": {"flows": {name: f"{flow} kmol/h" for name, flow in kmol_h.items()}}}
    synthesis = {"purity": 0.99, **synthesis}
    return {"components": list(kmol_h), "thermo": thermo or {}, "feeds": feeds, "synthesis": synthesis}


def winner(case):
    """The result, once its saved design has been simulated to the same cost."""
    result = seqopt.synthesize(case, top=1, jobs=1)
    replay = seqopt.simulate(result.design.to_dict())
    assert result.verified and replay.verified
    assert replay.annualized_cost == pytest.approx(result.annualized_cost, rel=1e-6)  # the loops close to 1e-9
    assert_balanced(result.to_dict(), 1e-7)
    return result.to_dict()


def screened(case):
    return seqopt.synthesize(case, top=0, jobs=1).to_dict()


def cost(result):
    return result["cost"]["annualized_USD_yr"]


def message(result, code):
    return next(warning["message"] for warning in result["warnings"] if warning["code"] == code)


@pytest.fixture
def first_draft(monkeypatch):
    """The winner is the first verified draft. Rivals and whole stages take long, and have tests of their own."""
    monkeypatch.setattr(proving.Proving, "_close_drafts", lambda self: [])
    monkeypatch.setattr(proving, "_RIVAL_EFFORT", 0)
    monkeypatch.setattr(proving, "_MOST_SIMPLIFIED", 0)


@pytest.fixture(scope="module")
def beer():
    feed = {"flow": "100 t/h", "composition": {"ethanol": "10 wt%", "water": "90 wt%"}, "temperature": "35 degC"}
    synthesis = {"purity": {"ethanol": "99.5 wt%", "water": "99.98 wt%"}, "solvents": ["ethylene glycol", "decane"]}
    return winner({"components": ["ethanol", "water"], "feeds": {"beer": feed}, "synthesis": synthesis})


def test_a_dilute_feed_is_concentrated_before_it_meets_the_solvent(beer):
    """Boiling all 90 t/h of water off the glycol would take 56 MW in latent heat alone."""
    assert beer["ranking"][0]["name"] == "water off first, ethanol/water extractive with ethylene glycol"
    assert sum(column["reboiler_kW"] for column in beer["columns"].values()) < 0.5 * 56_000


def test_a_named_solvent_that_is_not_used_is_mentioned(beer):
    assert message(beer, "solvent-dropped").startswith("No candidate uses decane.")


def test_the_minimum_work_lies_between_nothing_and_that_of_an_ideal_mixture(beer):
    """Ethanol and water mix less readily than ideally. For 5,213 kmol/h at x = 0.0416, −RT·Σ n·ln x is 621 kW."""
    assert 0.4 * 621.0 < beer["min_work_kW"] < 621.0


def test_a_decanter_parts_three_components_whose_lowest_azeotrope_is_homogeneous():
    result = winner(job({"toluene": 15, "methanol": 50, "water": 55}))
    assert result["ranking"][0]["name"].startswith("toluene/methanol+water by decanter")
    assert [unit["type"] for unit in result["unit_operations"].values()] == ["decanter"]


def test_an_added_solvent_may_wash_one_component_out_in_a_decanter():
    names = [c["name"] for c in screened(job({"methanol": 30, "hexane": 17}, solvents=["water"]))["ranking"]]
    assert "hexane/methanol by decanter washed with water" in names


def test_an_entrainer_dries_ethanol_and_one_column_may_serve_twice(first_draft):
    result = winner(binary_job(("ethanol", "water"), 0.06, ["cyclohexane"]))
    assert result["ranking"][0]["name"] == "water entrained by cyclohexane" and len(result["columns"]) == 2
    assert result["streams"]["fresh"]["to"] == result["streams"]["water"]["from"]
    assert flows(result["streams"]["makeup"])["cyclohexane"] < 0.01 * 100  # no more than the products may hold


@pytest.mark.parametrize("name", ["extractive", "butanol-decanter"])
def test_the_winner_is_no_dearer_than_the_flowsheet_written_by_hand(name):
    by_hand, its_job = same_job(load(EXAMPLES / f"{name}.yaml"))
    assert cost(winner(its_job)) < 1.01 * seqopt.optimize(by_hand, jobs=1).annualized_cost


def test_one_solvent_is_recovered_within_its_limits_and_the_rest_is_waste(first_draft):
    result = winner(EXAMPLES / "recover-one-solvent.yaml")
    masses = {name: component.molar_mass for name, component in zip(
        result["components"], mixture_of(*result["components"]).components, strict=True
    )}  # fmt: skip
    product = {name: flow * masses[name] for name, flow in flows(result["streams"]["THF"]).items()}
    assert product["THF"] >= 0.999 * sum(product.values()) and product["water"] <= 300e-6 * sum(product.values())
    assert result["streams"]["THF"]["flow_kg_h"] > 0.98 * 900  # at 2,000 USD/t, losing more cannot pay
    assert max(column["bottom_T_K"] for column in result["columns"].values()) <= 433.15 + 1e-6
    assert result["cost"]["materials_USD_yr"] > 0.0 and any(row["tried"] for row in result["solvents"])


def test_a_solvent_without_a_price_is_not_thrown_into_the_waste():
    result = winner(job({"2-propanol": 60, "water": 40}, recover=["2-propanol"], solvents=["ethylene glycol"]))
    assert flows(result["streams"]["makeup"])["ethylene glycol"] < 0.01 * 60 + 1e-3 * 40  # what both outlets may hold


@pytest.mark.parametrize(
    ("solvent", "fed", "expected"),
    [
        ("1,4-butanediol", "acetic acid", "esterifies acetic acid"),
        ("ethylene glycol", "octanoic acid", "esterifies octanoic acid"),
        ("aniline", "butyl acetate", "forms an amide with butyl acetate"),
        ("ethylene glycol", "ethanol", None),
    ],
)
def test_a_solvent_that_reacts_with_the_feed_is_known(solvent, fed, expected):
    listed = next(own for own in common_solvents() if own.name == solvent)
    assert reaction(listed, mixture_of(fed).components) == expected


def test_all_42_sequences_of_thompson_and_kings_problem_are_feasible():
    feed = {"ethane": 9.1, "propylene": 6.8, "propane": 9.1, "1-butene": 6.8, "n-butane": 6.8, "n-pentane": 6.8}
    ranking = screened(job(feed, purity=0.98) | {"pressure": "auto"})["ranking"]
    assert [candidate["status"] for candidate in ranking] == ["ok"] * 42


def test_a_refusal_says_which_pressures_were_tried():
    text = refusal(seqopt.synthesize, job({"ethanol": 85, "water": 15}, pressures=["1 bar", "1.1 bar"]), jobs=1)
    assert "The search tried 1 bar and 1.1 bar, with no solvent" in text and "second pressure" not in text


def with_outcome_of_call(monkeypatch, number, outcome):
    """The optimization of that candidate, counted from 1, is replaced."""
    calls, real = itertools.count(1), proving.optimized
    monkeypatch.setattr(proving, "optimized", lambda *own: outcome(own[-1][0]) if next(calls) == number else real(*own))


def test_a_cheaper_candidate_that_cannot_be_verified_is_named_beside_the_winner(monkeypatch):
    with_outcome_of_call(monkeypatch, 1, lambda case: failed(NotConverged("It did not close."), case))
    monkeypatch.setattr(proving, "_MOST_SIMPLIFIED", 0)  # or it would be found again, as a variant of another
    result = seqopt.synthesize(ACETONE_METHANOL, top=1, jobs=1).to_dict()
    lost = next(candidate for candidate in result["ranking"] if candidate["message"] == "It did not close.")
    assert result["verified"] and f"`{lost['name']}` screened" in message(result, "cheaper-unverified")


def test_an_interruption_gives_the_best_so_far(monkeypatch):
    def interrupt(case):
        raise KeyboardInterrupt

    with_outcome_of_call(monkeypatch, 2, interrupt)
    result = seqopt.synthesize(ACETONE_METHANOL, top=3, jobs=1).to_dict()
    assert "interrupted" in codes(result) and result["verified"]
    assert [candidate["verified"] for candidate in result["ranking"]][:2] == [True, False]


def test_a_time_limit_that_allows_nothing_is_named():
    assert "time limit" in refusal(seqopt.synthesize, ACETONE_METHANOL, seqopt.Infeasible, time_limit=1e-9, jobs=1)


@pytest.mark.parametrize("seed", range(2))
def test_more_freedom_is_never_dearer_and_the_order_of_components_changes_nothing(seed):
    """The optimizer ends within a stage of a local optimum, for which 0.5% is allowed."""
    draw = random.Random(seed)
    pair, solvents = [
        (("acetone", "methanol"), ["water", "chlorobenzene"]),
        (("ethyl acetate", "ethanol"), ["dimethyl sulfoxide", "ethylene glycol"]),
    ][seed]
    feed = {name: draw.uniform(20.0, 80.0) for name in pair}
    first = cost(winner(job(feed, solvents=solvents[:1])))
    assert cost(winner(job(dict(reversed(feed.items())), solvents=solvents[:1]))) == pytest.approx(first, rel=0.005)
    assert cost(winner(job(feed, solvents=solvents))) < 1.005 * first
    assert (
        cost(winner(job(feed, solvents=solvents[:1], pressures=["1 atm", f"{draw.randint(4, 9)} bar"]))) < 1.005 * first
    )


def test_a_cut_may_join_components_that_are_not_neighbours():
    result = winner(job({"pentane": 30, "hexane": 40, "heptane": 30}, CHEMSEP, cuts={"rest": ["pentane", "heptane"]}))
    assert len(result["columns"]) == 2 and result["streams"]["hexane"]["x"]["hexane"] >= 0.99


def test_a_winner_that_is_only_screened_can_be_shown_with_its_solvent():
    result = seqopt.synthesize(binary_job(("ethanol", "water"), 0.7, ["cyclohexane"]), top=0, jobs=1)
    assert "cyclohexane" in result.to_dict()["components"] and "entrained by cyclohexane" in str(result)
