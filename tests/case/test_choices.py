"""The reader names some choices itself, so that it need not import what they stand for."""

import costing.bases
from seqopt.case.sections import economics


def test_a_case_can_name_every_cost_basis():
    assert tuple(costing.bases.BASES) == economics.BASES
