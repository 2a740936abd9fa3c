"""What synthesis makes of the cuts and solvents that a case names."""

import seqopt
from tests.support import codes, one_column, refusal

AUTO = {"model": "auto"}


def test_solvents_are_tried_on_close_boilers_and_not_on_easy_ones():
    def synthesized(light):
        feeds = {"fresh": {"flows": {light: "50 kmol/h", "toluene": "50 kmol/h"}}}
        case = {"components": [light, "toluene"], "feeds": feeds, "synthesis": {"purity": 0.99, "solvents": ["NMP"]}}
        return seqopt.synthesize(case, top=0).to_dict()

    best = synthesized("methylcyclohexane")["ranking"][0]
    assert "extractive with NMP" in best["name"] and best["columns"]["C1"]["keys"] == ["methylcyclohexane", "toluene"]
    assert "solvents-unused" in codes(synthesized("benzene"))


def test_a_cut_of_components_that_are_no_neighbours_is_named():
    case = one_column({"pentane": 30, "hexane": 30, "heptane": 40}, thermo=AUTO)
    case["synthesis"] = {"purity": 0.98, "cuts": {"odd": ["pentane", "heptane"]}}
    assert "hexane boils within it" in refusal(seqopt.synthesize, case)
