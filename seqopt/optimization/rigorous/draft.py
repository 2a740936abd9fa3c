"""A draft of the nearest optimum: loosely converged, and with its stages rounded.

It meets the specifications as strictly as any design, and is good enough to rank flowsheets by.
"""

from __future__ import annotations

import numpy as np

from flowsheets.model import State
from seqopt.optimization.rigorous.local import Optimum, local_optimum, optimum_at
from seqopt.optimization.rigorous.point import NEARLY_MET, Program, point_at
from seqopt.optimization.rigorous.sqp import RADIUS, Sqp
from seqopt.optimization.rigorous.utilities import over_utilities
from seqopt.progress import Advance

_TOLERANCE = 2e-3  # of the cost
# A feed that nearly meets its purity misses it by so little that, at the first penalty, it pays to separate nothing.
_PENALTIES, _COLLAPSE = (1.0, 10.0), 1.0  # the second is a fall in ln cost
_NEAR, _SECOND_WIND = 0.15, 200.0  # a violation, and the effort that is spent on ending it
_FAR = 0.5  # a violation. A step that adds this much has left the ground on which its model holds


def draft_optimum(program: Program, state: State, advance: Advance) -> Optimum:
    point = point_at(program, state)
    start = point_at(program._replace(utilities=point.utilities), state)
    for penalty in _PENALTIES:
        sqp, point = Sqp(advance, np.zeros(len(start.constraints)), penalty, most_rise=_FAR), start
        sqp.remember(start)
        if point.violation > _FAR:  # from there, the model would cut sections so short that they never grow again
            point = sqp.iterate(point, True, 10.0 * _TOLERANCE)[0]
        point = sqp.iterate(point, False, _TOLERANCE)[0]
        if not (point.violation > 0.5 * _FAR and point.objective < start.objective - _COLLAPSE):
            break
    point = sqp.minimize(point, False, _TOLERANCE)
    is_in_reach = sqp.step(point, RADIUS, None).violation < NEARLY_MET
    if is_in_reach and point.violation < _FAR:
        point = over_utilities(sqp, point, _TOLERANCE)
    point = point.rounded()
    if is_in_reach:
        point = sqp.restore(sqp.minimize(point, True, _TOLERANCE))
    if not point.is_feasible and (cheapest := sqp.cheapest):  # it has strayed, and goes on from there more warily
        sqp = Sqp(advance, sqp.multipliers, _PENALTIES[-1], most_rise=_NEAR)
        ends = sqp.minimize(cheapest, True, _TOLERANCE), cheapest
        point = min(map(sqp.restore, ends), key=lambda end: end.rank)
    if not point.is_feasible and point.violation < _NEAR:  # a stage more somewhere may be all that it lacks
        program.effort.left = max(program.effort.left, _SECOND_WIND)
        return local_optimum(program, point.state, advance)
    return optimum_at(sqp, point)
