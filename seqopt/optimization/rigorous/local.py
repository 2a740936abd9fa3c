"""From a steady state to the nearest optimum: continuous sections, rounding, and then whole-number neighbours.

The neighbours of a design have a stage more or less in one section, or a stage shifted to the next section.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from flowsheets.model import State
from seqopt.numerics.jit import Floats
from seqopt.optimization.rigorous.point import NEARLY_MET, Point, Program, point_at
from seqopt.optimization.rigorous.quadratic import Curvature, Step, quadratic_step
from seqopt.optimization.rigorous.rivals import over_rivals
from seqopt.optimization.rigorous.sqp import RADIUS, Sqp
from seqopt.optimization.rigorous.utilities import cheapest_utilities, over_utilities, served_more_cheaply
from seqopt.progress import Advance

_ROUGH, _FINE = 1e-4, 4e-5  # of the cost: a step that promises less is not taken, with continuous and with whole stages
_WORTH = 3e-4  # of the cost: a neighbour that cannot gain this much is not tried
_DOUBT = 0.05  # the error of the model after a stage more or less, over the square of that step's length
_MISJUDGED = 0.02  # of the cost: a loss beyond this is no error of a slope
_MODEST_RADIUS = 0.1
_MISLED = 0.003  # of the cost
_MOST_NEIGHBOURS, _MOST_ROUNDS = 60, 6


class Optimum(NamedTuple):
    point: Point
    multipliers: Floats
    stationarity: float  # the share of the cost that the quadratic model still expects to gain, with the stages held


def local_optimum(program: Program, state: State, advance: Advance) -> Optimum:
    """Where the constraints cannot be met, the point that comes nearest."""
    sqp, point = _relaxed(program, state, advance)
    if sqp.step(point, RADIUS, None).violation < NEARLY_MET:
        compared, (sqp, point) = sqp.relaxed_value(point), over_rivals(sqp, point, 3.0 * _ROUGH)
        point = _as_priced(sqp, _optimize_stages(sqp, point, compared))
    return optimum_at(sqp, point.rounded())


def optimum_at(sqp: Sqp, point: Point) -> Optimum:
    """A point with whole stages, with its multipliers and its stationarity."""
    step = sqp.step(point, RADIUS, point.held_stages)
    return Optimum(point, step.multipliers, max(-step.change, 0.0))


def relaxed_optimum(
    program: Program, state: State, advance: Advance, tries_utilities: bool
) -> tuple[Point, Floats, float, float]:
    """With continuous sections, to compare structures by: the point, its multipliers, its value, and what is unmet."""
    sqp, point = _relaxed(program, state, advance, tries_utilities)
    step = sqp.step(point, RADIUS, None)
    return point, step.multipliers, sqp.relaxed_value(point), step.violation


def _relaxed(program: Program, state: State, advance: Advance, tries_utilities: bool = True) -> tuple[Sqp, Point]:
    cheapest = point_at(program, state)
    point = point_at(program._replace(utilities=cheapest.utilities), state)
    sqp = Sqp(advance, np.zeros(len(point.constraints)))
    point = sqp.minimize(point, False, _ROUGH)
    return sqp, over_utilities(sqp, point, 3.0 * _ROUGH) if tries_utilities else point


def _optimize_stages(sqp: Sqp, relaxed: Point, compared: float) -> Point:
    return _without_slack(sqp, sqp.restore(_with_whole_stages(sqp, relaxed, compared)))


def _as_priced(sqp: Sqp, point: Point) -> Point:
    """An optimum that has come within the reach of a cheaper utility would be priced on that, with another exchanger.
    So it is sought again on that utility, and just past its reach."""
    if not (point.is_feasible and (cheaper := served_more_cheaply(point))):
        return point
    within = point.program._replace(utilities=cheapest_utilities(point), beyond=())
    starts = [point_at(program, point.state) for program in (within, point.program._replace(beyond=cheaper))]
    found = (_optimize_stages(sqp, sqp.minimize(start, False, 3.0 * _ROUGH), -np.inf) for start in starts)
    return min((starts[0], *(end for end in found if not served_more_cheaply(end))), key=lambda end: end.rank)


def _with_whole_stages(sqp: Sqp, relaxed: Point, compared: float) -> Point:
    """A point's steady state has the nearest whole stages, from which its neighbours are searched.

    The relaxation may have been misled by a short section, or by curvature that it learnt far away. So it is solved
    again from the best design, with no memory, until that promises no real gain. The utilities are compared again
    once the design is much cheaper than the value at which they were last `compared`.
    """
    best, least, finished = relaxed, np.inf, False
    for _ in range(_MOST_ROUNDS):
        point = sqp.minimize(relaxed.rounded(), True, _FINE)
        if finished and abs(sqp.converged_value(point) - least) < _WORTH and _are_alike(point, best):
            break
        point, finished = _over_neighbours(sqp, point)
        if (value := sqp.converged_value(point)) >= least:
            break
        if point.program.effort.is_spent:
            return point
        best, least, curvature, sqp.curvature = point, value, sqp.curvature, Curvature()
        relaxed = sqp.minimize(point, False, 3.0 * _ROUGH)
        if not finished or least < compared - _MISJUDGED:
            relaxed, compared = over_utilities(sqp, relaxed, 3.0 * _ROUGH), least
        if finished and sqp.relaxed_value(relaxed) > least - _MISLED:
            sqp.curvature = curvature
            break
    return best


def _are_alike(one: Point, other: Point) -> bool:
    """Whether they have the same stages, which the room that each section has to shrink tells."""
    first, second = ((t.low * t.scales)[t.integer] for t in (one.tangent, other.tangent))
    return bool(np.allclose(first, second))


def _without_slack(sqp: Sqp, point: Point) -> Point:
    """SQP is indifferent to a little slack in a binding constraint, but the plant would pay for it."""
    step = sqp.step(point, _MODEST_RADIUS, point.held_stages)
    if point.is_feasible and step.change < -_FINE and (trial := sqp.trial(point, step)):
        trial = sqp.restore(trial)
        if trial.is_feasible and trial.objective < point.objective:
            return trial
    return point


def _moves(point: Point) -> Iterator[tuple[int, ...]]:
    tangent = point.tangent
    low, high = (bound[tangent.integer] * tangent.scales[tangent.integer] for bound in (tangent.low, tangent.high))
    owners = [path.rpartition(".")[0] for path in tangent.sections]
    single = np.eye(len(owners), dtype=int)
    shifts = [single[at] - single[at + 1] for at in range(len(owners) - 1) if owners[at] == owners[at + 1]]
    for move, sign in itertools.product((*single, *shifts), (1, -1)):
        if ((sign * move > low - 1e-6) & (sign * move < high + 1e-6)).all():
            yield tuple((sign * move).tolist())


def _over_neighbours(sqp: Sqp, point: Point) -> tuple[Point, bool]:
    """The most promising is tried first. The shorter a section, the less the model is trusted to rule one out.

    What the model misjudges of a move is taken as an error in its slopes, and so speaks for the opposite move. The
    search ends early if it gains much in a short section, and says whether it finished.
    """
    failed, best, bias = set[tuple[int, ...]](), sqp.converged_value(point), point.held_stages
    steps: dict[tuple[int, ...], Step] = {}
    for _ in range(_MOST_NEIGHBOURS):
        if point.program.effort.is_spent:
            break
        if not steps:
            hessian = sqp.curvature.hessian(point, sqp.multipliers)
            moves = (move for move in _moves(point) if move not in failed)
            steps = {move: quadratic_step(point, hessian, sqp.penalty, RADIUS, np.array(move)) for move in moves}
        scales = point.tangent.scales[point.tangent.integer]
        promises = {move: sqp.promise(point, step) + bias @ move for move, step in steps.items() if move not in failed}
        hopes = {move: best - promise + _DOUBT * np.abs(move / scales).max() ** 2 for move, promise in promises.items()}
        if not hopes or hopes[move := max(hopes, key=hopes.__getitem__)] < _WORTH:
            break
        # The other variables follow only a little. Where a stage is too large a change for that, they do not follow.
        modest = quadratic_step(point, hessian, sqp.penalty, _MODEST_RADIUS, np.array(move))
        if trial := (sqp.trial(point, modest) if modest.length else None) or point.restaged(np.array(move)):
            if (value := sqp.whole_value(trial)) < best + _WORTH:
                trial = sqp.minimize(trial, True, _FINE)
                value = sqp.converged_value(trial)
            if value < best + _MISJUDGED:
                bias += (value - promises[move]) * np.array(move) / np.abs(move).sum()
            if value < best - _FINE:
                if value < best - _MISLED and point.tangent.short[np.flatnonzero(move)].any():
                    return trial, False
                point, best, move, steps = trial, value, tuple(-stage for stage in move), {}
        failed.add(move)
    return point, True
