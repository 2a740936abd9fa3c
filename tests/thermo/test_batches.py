"""A row of a batch starts from the row before it. That must not show in its answer."""

import numpy as np
import pytest

from seqopt.thermo.batches import saturated
from seqopt.thermo.build import mixture_of
from seqopt.thermo.equilibrium import bubble_point, bubble_points, dew_point
from seqopt.thermo.fluid import LIQUID, VAPOR


@pytest.mark.parametrize(
    ("model", "names", "P"),
    [("nrtl", ("acetone", "chloroform", "toluene"), 1e5), ("peng-robinson", ("propane", "n-butane", "n-hexane"), 8e5)],
)
@pytest.mark.parametrize("closeness", [0.3, 300.0])
def test_batches_agree_with_points_taken_alone(model, names, P, closeness):
    fluid, other = mixture_of(*names, model=model).fluid, np.empty(3)
    X = np.random.default_rng(1).dirichlet([closeness] * 3, 60)
    X[20:23] = np.eye(3)
    bubble, dew = ([point(fluid, P, x, 0.0, other) for x in X] for point in (bubble_point, dew_point))
    # The errors that the last Newton steps leave: see _LAST_STEP and _NEAR_STEP.
    assert bubble_points(fluid, P, X)[0] == pytest.approx(bubble, abs=1e-8)
    assert saturated(fluid, np.full(len(X), P), X, VAPOR)[0] == pytest.approx(dew, abs=1e-4)


def test_a_poor_start_from_the_row_before_loses_no_bubble_point():
    fluid, P = mixture_of("methane", "propane", "hexane", "decane", model="peng-robinson").fluid, 2e6
    X = np.random.default_rng(1).dirichlet([0.3] * 4, 2000)
    alone = np.array([bubble_point(fluid, P, x, 0.0, np.empty(4)) for x in X])
    for batch in (bubble_points(fluid, P, X)[0], saturated(fluid, np.full(len(X), P), X, LIQUID)[0]):
        assert np.isfinite(batch[np.isfinite(alone)]).all()
