"""A result as a terminal shows it."""

import pytest

import seqopt
from tests.support import example, one_column


def test_the_winner_keeps_its_name():
    case = one_column({"benzene": 40, "toluene": 60}, {"benzene": 0.99}, {"toluene": 0.99}) | {"name": "Fed below"}
    assert "Best of 1: Fed below;" in str(seqopt.compare([case], refine=False))


def test_the_verdict_on_a_failure_points_up_at_the_tables():
    with pytest.raises(seqopt.Infeasible) as caught:
        seqopt.evaluate(example("six-column"))
    assert "Nothing above is a valid design." in str(caught.value.result)
