"""Which utility serves each duty. They are held while SQP iterates, and changed one by one."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from costing.utilities import ladder
from seqopt.optimization.rigorous.point import KELVIN, NEARLY_MET, Point, point_at
from seqopt.optimization.rigorous.sqp import RADIUS, Sqp

_WORTH = 0.003  # of the cost
_STEPS_AHEAD = 5.0  # a pressure may go on for so many more steps like the first


def over_utilities(sqp: Sqp, point: Point, tolerance: float) -> Point:
    """A design is priced on the cheapest utilities that serve it, so a rival counts only if none cheaper would.

    Near the end of its reach a utility needs a huge exchanger. A rival that ends there is moved just past that end.
    """
    tried, best = [point.utilities], sqp.relaxed_value(point)
    while other := next((held for held in _other_utilities(point) if held not in tried), None):
        tried.append(other)
        if point.program.effort.is_spent:
            break
        start = replace(point_at(point.program._replace(utilities=other), point.state), offset=point.offset)
        if _foreseen_gain(sqp, point, start) < tolerance:
            continue
        penalty, rival = sqp.penalty, sqp.minimize(start, False, tolerance, best - tolerance)
        if sqp.relaxed_value(rival) < best - _WORTH and (cheaper := served_more_cheaply(rival)):
            start = point_at(rival.program._replace(beyond=cheaper), rival.state)
            rival = sqp.minimize(start, False, tolerance, best - tolerance)
        if (value := sqp.relaxed_value(rival)) < best and not served_more_cheaply(rival):
            point, best = rival, value
        else:
            sqp.penalty = penalty
    return point


def _foreseen_gain(sqp: Sqp, point: Point, rival: Point) -> float:
    """For the same design on another utility: what the change gains at once, and at most by the steps that it opens."""
    if rival.violation > point.violation + NEARLY_MET:  # it is priced out of its utility's reach, which tells nothing
        return np.inf
    at_once = point.objective - rival.objective
    own, other = (sqp.promise(start, sqp.step(start, RADIUS, None)) for start in (point, rival))
    return own - other + _STEPS_AHEAD * max(own - other - at_once, 0.0)


def cheapest_utilities(point: Point) -> dict[str, tuple[int, ...]]:
    return point_at(point.program._replace(utilities={}, beyond=()), point.state).utilities


def served_more_cheaply(point: Point) -> tuple[tuple[str, int, int, int], ...]:
    """As `Program.beyond`, for each duty that a cheaper utility than its own could serve."""
    utilities, cheapest = point.state.model.context.economics.utilities, cheapest_utilities(point)
    return tuple(
        (name, at, point.utilities[name][at], cheapest[name][at])
        for row, (name, at, _) in point.duties.items()
        if point.jacobian[row].any()  # an exchanger with no duty, or at a stated temperature, is no concern
        and utilities[cheapest[name][at]].USD_GJ < utilities[point.utilities[name][at]].USD_GJ
    )


def _other_utilities(point: Point) -> Iterator[dict[str, tuple[int, ...]]]:
    """The cheapest that serve; then, for one duty at a time, the next dearer if a fair step or the pressures could
    pass the limit of its own, and the next cheaper if the pressures could bring the duty within its reach."""
    utilities, tangent = point.state.model.context.economics.utilities, point.tangent
    if point.duties:
        yield cheapest_utilities(point)
    pressures = [at for at, path in enumerate(tangent.paths) if path.endswith(".pressure")]
    for row, (name, at, heats) in point.duties.items():
        rungs, held, excess = ladder(utilities, heats), point.utilities[name], point.constraints[row]
        if held[at] not in rungs:
            continue
        rung, slopes = rungs.index(held[at]), tangent.basis[pressures] @ point.jacobian[row]
        changes = slopes * tangent.low[pressures], slopes * tangent.high[pressures]
        relief, strain = np.minimum(*changes).sum(), np.maximum(*changes).sum()
        gap = abs(utilities[rungs[rung - 1]].supply_K - utilities[held[at]].supply_K) / KELVIN
        near = excess + max(RADIUS * np.linalg.norm(point.jacobian[row]), strain) > 0.0
        for other, worth in ((rung + 1, near), (rung - 1, relief < 0.0 and excess + relief + gap < 0.0)):
            if worth and 0 <= other < len(rungs):
                yield point.utilities | {name: (*held[:at], rungs[other], *held[at + 1 :])}
