"""From a continuous optimum to those that a unit's rival settings lead to."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from flowsheets.errors import Unsolved
from flowsheets.recycles import converge_recycles
from flowsheets.unit import Freedom
from seqopt.optimization.rigorous.point import Point, point_at
from seqopt.optimization.rigorous.sqp import Sqp
from seqopt.units.base import ProcessUnit

_MOST_LOOP_STEPS = 25
_MORE_STAGES = 3
_WORTH, _NEAR, _HOPELESS = 1e-3, 5e-3, 0.15  # of the cost


def over_rivals(sqp: Sqp, point: Point, tolerance: float) -> tuple[Sqp, Point]:
    """Each rival starts from the best point so far. The winner keeps its own multipliers and curvature.

    They are compared with whole stages, because a fraction of a stage may seem to do wonders in a pinched section.
    """
    point = _rounded(sqp, point, tolerance)
    best = sqp.converged_value(point)
    for name in (None, *point.state.model.flowsheet.units):
        if point.program.effort.is_spent:
            break
        for start in filter(None, _unit_rivals(point, name) if name else [_taller(point)]):
            other = Sqp(sqp.advance, np.zeros(len(start.constraints)), sqp.penalty)
            rival = _rounded(other, start, 10.0 * tolerance)
            if name and other.whole_value(rival) > best + _HOPELESS:
                continue
            rival = other.minimize(rival, False, tolerance, best)
            if other.relaxed_value(rival) < best + _NEAR:
                rival = _rounded(other, rival, tolerance)
                if (found := other.converged_value(rival)) < best - _WORTH:
                    sqp, point, best = other, rival, found
    return sqp, point


def _rounded(sqp: Sqp, point: Point, tolerance: float) -> Point:
    return sqp.minimize(point.rounded(), True, tolerance)


def _taller(point: Point) -> Point | None:
    """With more stages in every section of the columns that have a short one.

    Reflux is of no use without stages above the feed, nor are they without reflux. So no small step opens a section
    that has closed on the way, although it may pay at the recycles that were reached since.
    """
    tangent = point.tangent
    owners = [path.rpartition(".")[0] for path in tangent.sections]
    room = (tangent.high * tangent.scales)[tangent.integer] >= _MORE_STAGES
    grown = np.isin(owners, np.array(owners)[tangent.short]) & room
    return point.restaged(np.where(grown, float(_MORE_STAGES), 0.0)) if grown.any() else None


def _unit_rivals(point: Point, name: str) -> Iterator[Point | None]:
    for unit in point.tangent.derivatives.model.units[name].rivals(point.state.solutions[name]):
        yield _with_unit(point, name, unit)


def _with_unit(point: Point, name: str, unit: ProcessUnit) -> Point | None:
    state, design = point.state, point.tangent.derivatives.model.with_units({name: unit})
    try:
        found = converge_recycles(
            design, state.guess, state.solutions, point.program.loop_tolerance, _MOST_LOOP_STEPS, Freedom.OPERATION
        )
        return None if found.unmet else point_at(point.program, found)
    except Unsolved:
        return None
