"""A first design of a loop whose entrainer forms a heterogeneous azeotrope with both sides of the split.

Passes round such a loop are erratic, since a little too much of the product overhead closes the decanter's gap. So the
dryer's vapour is chosen instead, and the lever rule gives every stream. The dryer's stages lead along the boundary from
the entrainer's azeotrope with the product toward the heterogeneous one, so the first vapour lies between those two. The
dryer is run on the streams that follow from it, for clean bottoms, and its real vapour is the next.
"""

from __future__ import annotations

import contextlib
from typing import TYPE_CHECKING

import numpy as np

from flowsheets.stream import FLOWS
from flowsheets.unit import UnitSolution
from seqopt.errors import Infeasible, NotConverged
from seqopt.numerics.jit import Floats
from seqopt.simulation.demands import demands_of
from seqopt.simulation.design import Design
from seqopt.synthesis.layers import DECANTER, DRYER, SECOND, layers_of, peeled
from seqopt.synthesis.pool import Members, Pool
from seqopt.units.column.rigorous.problem import Target
from seqopt.units.column.rigorous.solvers import QUICK
from seqopt.units.column.staged import StagedColumn
from seqopt.units.column.start_up import ample_size, with_clean_end

if TYPE_CHECKING:
    from seqopt.synthesis.loops import Loop

# The share of the way to the entrainer's azeotrope with the product, and the least vapour for each mole of the product.
# A feed with little to carry off needs more vapour than the lever rule gives, to drive the entrainer below its stage.
_VAPORS = ((0.12, 1.0), (0.2, 1.5), (0.3, 2.2), (0.16, 3.5), (0.25, 5.0))
_SURPLUS, _ROUNDS, _NEAR = 1.05, 4, 0.05  # of entrainer at first; the share by which the dryer's product may be off
_APPROACH = 0.1  # by which the top of the second column stays short of its boundary
_MOST_PASSES, _CLOSED = 20, 0.002
_LEAST_BOILUP = 0.2  # of the second column, for each mole of its bottoms
_SECOND_SIZE, _SECOND_REFLUX = 0.6, 1.0  # of the usual stages in a start-up; a reflux ratio
_MORE_VAPOR, _LOST = (1.0, 1.3, 1.7, 2.3, 3.2), 0.005  # than with that; until its bottoms hold this share of a product


def designed_loop(pool: Pool, loop: Loop, design: Design) -> dict[str, UnitSolution]:
    """The solution of each unit of the loop's own design. Raises if the dryer cannot make clean bottoms."""
    for share, least in _VAPORS:
        vapor = vapor_short_of_the_azeotrope(pool, loop.members, loop.carried, share)
        with contextlib.suppress(Infeasible, NotConverged):
            if found := _dryer(pool, loop, design, vapor, least * bool(loop.second)):
                flows, solutions = found[0], {DRYER: found[1]}
                solutions[DECANTER] = design.units[DECANTER].solve(_inlets(loop, design, DECANTER, flows), None)
                return solutions | ({SECOND: _second_column(loop, design, flows)} if loop.second else {})
    raise Infeasible("No vapour that parts in the decanter lets its column make clean bottoms.")


def vapor_short_of_the_azeotrope(pool: Pool, members: Members, carried: int, share: float) -> Floats:
    """From the lowest-boiling point of the members toward that of all but the carried component."""
    maps = [(own, pool.map(own, pool.job.map_pressure)) for own in (members, tuple(a for a in members if a != carried))]
    wet_end, dry_end = (pool.spread(own, found.points[0].x) for own, found in maps if found)
    return wet_end + share * (dry_end - wet_end)


def _dryer(
    pool: Pool, loop: Loop, design: Design, vapor: Floats, least: float
) -> tuple[dict[str, Floats], UnitSolution] | None:
    """The flows of the loop, and the dryer on them. None if it lets the carried component through."""
    unit, demands, dryer = design.units[DRYER], demands_of(design, design.limits)[DRYER], None
    staged = unit.modelled_as(StagedColumn, *ample_size(unit, 1.0), (), (), QUICK).freed()
    for done in range(_ROUNDS):
        if (flows := _balanced(pool, loop, vapor, least * loop.outlets[0].net.sum())) is None:
            return None
        flows["reflux"] = flows["reflux"] * (1.0 if done else _SURPLUS)
        dryer = with_clean_end(staged, _inlets(loop, design, DRYER, flows), demands, None)
        top, bottom = pool.spread(loop.members, dryer.outlets[:2, FLOWS])
        if bottom[loop.carried] > _NEAR * loop.stream.net[loop.carried]:
            return None
        vapor = top / top.sum()
        if done and abs(bottom.sum() / loop.outlets[0].net.sum() - 1.0) < _NEAR:
            return flows, dryer
    return None


def _balanced(pool: Pool, loop: Loop, vapor: Floats, least: float) -> dict[str, Floats] | None:
    """The tops of the columns and the two layers, with as much of this vapour as takes the carried component out."""
    P, net, carried, rich = loop.pressure, loop.stream.net, loop.carried, loop.reflux_layer

    def taken_from(flows: Floats) -> float:
        return float((peeled(pool, flows, (carried,), _APPROACH) if loop.second else flows)[carried])

    if (found := layers_of(pool, vapor, P)) is None or not (slope := taken_from(found[0][1 - rich])) > 0.0:
        return None
    flow, lifted = max(float(net[carried]) / slope, least), 0.0 * net
    for _ in range(_MOST_PASSES):
        mixed = flow * vapor + net * (loop.entry == DECANTER) + lifted * (loop.second == DECANTER)
        if (found := layers_of(pool, mixed, P)) is None:
            return None
        fed, before = found[0][1 - rich] + net * (loop.entry == SECOND), lifted
        taken = taken_from(fed)
        taken = min(taken, net[carried]) if flow <= least else taken
        lifted = fed - taken * pool.unit[carried]
        if abs(net[carried] - taken) < _CLOSED * net[carried] and np.abs(lifted - before).sum() <= _CLOSED * fed.sum():
            return {DRYER: flow * vapor, SECOND: lifted, "reflux": found[0][rich], "other": found[0][1 - rich]}
        flow = max(flow + 0.8 * (net[carried] - taken) / slope, 0.3 * flow, least)
    return None


def _inlets(loop: Loop, design: Design, name: str, flows: dict[str, Floats]) -> Floats:
    context, P, members, rows = design.context, loop.pressure, list(loop.members), []
    for stream in design.flowsheet.inlets(name):
        if stream.source == DECANTER:
            state = {"T": loop.temperature} if loop.temperature else {"q": 1.0}
            rows.append(context.stream(flows["reflux" if name == DRYER else "other"][members], P, **state).row)
        elif stream.source:
            rows.append(context.saturated(flows[stream.source][None, members], P, vapor=name == DECANTER)[0])
        else:
            rows.append(design.units[stream.node].solve(np.zeros((0, 0)), None).outlets[0].copy())
            if design.stated[stream.name].flow is None:
                rows[-1][FLOWS] *= 1e-6 * loop.stream.net.sum()
    return np.array(rows)


def _second_column(loop: Loop, design: Design, flows: dict[str, Floats]) -> UnitSolution:
    """With the reflux that takes overhead what the lever rule has counted on."""
    unit, inlets = design.units[SECOND], _inlets(loop, design, SECOND, flows)
    dried, taken = (outlet.net for outlet in loop.outlets)
    top, solution = Target("distillate_flow", float(inlets[:, FLOWS].sum() - taken.sum())), None
    least = max(_SECOND_REFLUX, _LEAST_BOILUP * taken.sum() / top.value - 1.0)
    for factor in _MORE_VAPOR:
        reflux = Target("reflux_ratio", factor * (least + 1.0) - 1.0)
        targets = (top,) if unit.stated.condenser == "none" else (reflux, top)
        staged = unit.modelled_as(StagedColumn, *ample_size(unit, _SECOND_SIZE), targets, (), QUICK)
        solution = staged.freed().solve(inlets, solution)
        lost = np.delete(solution.outlets[1, FLOWS], loop.members.index(loop.carried)).sum()
        if len(targets) == 1 or lost < _LOST * min(dried.sum(), taken.sum()):
            break
    assert solution
    return solution
