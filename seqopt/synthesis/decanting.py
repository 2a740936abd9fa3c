"""Tasks with a decanter: alone, or in a loop with one or two columns that boil a heterogeneous azeotrope up to it.

In a loop, the *dryer* takes one layer as its reflux, and its vapour carries one component off to the other layer. That
layer leaves, or goes to a second column that takes the component out as its bottoms. The azeotrope may be the stream's
own, or be formed by an entrainer.
"""

from __future__ import annotations

import functools
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from costing.bases import annual_share
from flowsheets.stream import QUALITY
from seqopt.case.model import UnitOperation
from seqopt.economics.breakdown import unit_cost
from seqopt.errors import SeqoptError
from seqopt.numerics.jit import Floats
from seqopt.synthesis.entraining import vapor_short_of_the_azeotrope
from seqopt.synthesis.estimates import Estimator
from seqopt.synthesis.layers import DECANTER, DRYER, LAYERS, SECOND, layers_of, lowest_wet_azeotrope, peeled
from seqopt.synthesis.loops import Loop, estimated_step
from seqopt.synthesis.pool import Members, Pool
from seqopt.synthesis.splits import only
from seqopt.synthesis.tasks import Link, Part, Step, Stream, Task, destination
from seqopt.synthesis.trials import fed_row
from seqopt.units.base import Conditions
from seqopt.units.decanter import Decanter

DECANTED = "decanted"
_SHORT = 0.12  # of a ternary azeotrope, where the vapour of a real dryer ends
_SHORT_TOP = 1.8  # a real top holds this many times more of the carried component than the azeotrope would
_LEAST_DIFFERENCE = 0.15  # between the layers, in the mole fraction of the component that is carried off


def decantings(estimator: Estimator, stream: Stream) -> Iterator[Task]:
    pool = estimator.pool
    if stream.carriers or DECANTED in stream.done or not (found := layers_of(pool, stream.net, pool.job.map_pressure)):
        return
    layers, T = found
    outlets = tuple(Stream(flows, done=stream.done | {DECANTED}, temperature=T) for flows in layers)

    def work_out() -> Step | str:
        if isinstance(decanter := decanter_part(estimator, stream, T), str):
            return decanter
        links = {port: (Link(side, layers[side]),) for side, port in enumerate(LAYERS)}
        return Step("decanter", decanter[0], (replace(decanter[1], links=links),), outlets)

    yield Task("decanter", 0.03 * estimator.column_cost(float(stream.net.sum())), outlets, work_out)


def decanter_part(estimator: Estimator, stream: Stream, T: float | None) -> tuple[float, Part] | str:
    """Its yearly cost, and the part without its links; or why there is none."""
    pool, P = estimator.pool, estimator.pool.job.map_pressure
    context, settings = pool.context(stream.members), {"pressure": P} | ({"temperature": T} if T else {})
    unit = Decanter(DECANTER, context, "decanter", settings, {}, LAYERS)
    try:
        solution = unit.solve(fed_row(pool, context, stream.members, stream, P)[None], None)
        unit.residual(solution)  # refuses a third liquid
        items = unit_cost(solution, unit.sizing(Conditions.of(solution))).items
    except SeqoptError as error:
        return error.cause
    cost = sum(annual_share(context.economics) * item.capital_USD + item.operating_USD_yr for item in items)
    return cost, Part(UnitOperation("", "decanter", settings), {}, tuple(items))


def decanter_loops(estimator: Estimator, stream: Stream) -> Iterator[Task]:
    """For each entrainer and each component that it could carry off, the layout that promises most."""
    pool = estimator.pool
    if stream.carriers or len(stream.members) < 2:
        return
    for entrainer in (None, *(at for at, solvent in pool.solvents.items() if solvent.entrains)):
        best: dict[tuple[int, bool], Loop] = {}
        for loop in sorted(_loops(estimator, stream, entrainer), key=lambda loop: loop.cost):
            best.setdefault((loop.carried, loop.second is None), loop)
        for loop in best.values():
            name = pool.names[loop.carried]
            label = f"{name} off by decanter" if entrainer is None else f"{name} entrained by {pool.names[entrainer]}"
            label = label.replace(" by ", " in one column by ") if loop.second is None else label
            work_out = functools.partial(estimated_step, estimator, loop, label)
            yield Task(label, loop.cost, loop.outlets, work_out, entrainer is not None)


def _loops(estimator: Estimator, stream: Stream, entrainer: int | None) -> Iterator[Loop]:
    """By the lever rule, with the dryer's vapour at the azeotrope."""
    pool, net, P = estimator.pool, stream.net, estimator.pool.job.map_pressure
    members = stream.members + ((entrainer,) if entrainer else ())
    if not (found := lowest_wet_azeotrope(pool, members, P)) or (entrainer and not found[0][entrainer]):
        return
    z, fed_layers, is_binary = found[0], layers_of(pool, net, P), len(members) == 2
    for rich, carried, layers, T in _carried_off(pool, members, entrainer, *found):
        other = layers[1 - rich]
        taken, (freed, first) = only(net, [carried]), (peeled(pool, own, (carried,))[carried] for own in (other, net))
        loads = {DRYER: net[carried]}  # of the carried component, that the dryer must take overhead
        if 0.2 * net[carried] < first < 0.999 * net[carried]:  # if a column can take it all, that needs no loop
            loads[SECOND] = min(_SHORT_TOP * (net[carried] - first), net[carried])
            if is_binary:  # the top of the second column goes to the decanter, and only the reflux to the dryer
                loads[SECOND] = (
                    (net - taken).sum() * layers[rich, carried] / (layers[rich].sum() - layers[rich, carried])
                )
        if fed_layers:
            loads[DECANTER] = fed_layers[0][rich, carried]
        both = not (z * (net - taken)).any()
        for entry, load in loads.items():
            settled = fed_layers[0] if fed_layers and entry == DECANTER else 0.0 * layers
            loop = Loop(stream, P, T, entrainer, carried, rich, entry, None, both, settled, 0.0)
            ended = destination(pool, Stream(settled[1 - rich] + other * load / other[carried]))
            if entry != SECOND and ended and ended[0] == (pool.job.owners[carried] or pool.job.waste):
                loop = replace(loop, layers=settled + layers * load / other[carried])
                yield replace(loop, cost=_dryer_cost(estimator, loop, load / other[carried]) + ended[1])
            if freed > 0.2 * other[carried] and (rich == 0 or not is_binary):
                flows = settled + layers * load / freed
                lifted = flows[1 - rich] + net * (entry == SECOND) - taken
                top = other - freed * pool.unit[carried]
                settles = bool(layers_of(pool, top, P)) and (entry != SECOND or is_binary)
                vapor = (1.25 if settles else 1.8) * lifted.sum() + 0.13 * net[carried]
                cost = estimator.column_cost(vapor, 12.0)
                if len(stream.members) > 2:  # the other components may be hard to keep out of its bottoms
                    ends = Stream(np.maximum(lifted, 1e-6 * (lifted + taken))), Stream(taken)
                    if isinstance(rough := estimator.split(ends, P), str):
                        continue
                    cost = max(cost, rough.cost)
                cost += _dryer_cost(estimator, loop, load / freed)
                yield replace(loop, second=DECANTER if settles else DRYER, layers=flows, cost=cost)


def _carried_off(
    pool: Pool, members: Members, entrainer: int | None, z: Floats, layers: Floats, T: float | None
) -> Iterator[tuple[int, int, Floats, float | None]]:
    """The layer that is the reflux, a component that the other is rich in, and the layers of the dryer's vapour."""
    x = layers / layers.sum(axis=1, keepdims=True)
    for rich in (int(x[:, entrainer].argmax()),) if entrainer else (0, 1):
        for carried in np.flatnonzero(x[1 - rich] - x[rich] > _LEAST_DIFFERENCE).tolist():
            if not (entrainer and np.count_nonzero(z) > 2):
                yield rich, carried, layers, T
            elif found := layers_of(
                pool, vapor_short_of_the_azeotrope(pool, members, carried, _SHORT), pool.job.map_pressure
            ):
                yield rich, carried, *found


def _dryer_cost(estimator: Estimator, loop: Loop, azeotrope: float) -> float:
    """With the decanter, and the heating of a cold feed. Its reflux is cold, and it always needs some boil-up."""
    dried = float(loop.outlets[0].net.sum())
    least = dried if loop.entrainer and not loop.needs_both_layers else 0.3 * dried
    vapor = max(1.25 * azeotrope, least) + 0.13 * dried
    cost = 1.15 * estimator.column_cost(vapor, 25.0) if loop.entrainer else estimator.column_cost(vapor, 12.0)
    stream, pool = loop.stream, estimator.pool
    if not stream.fresh or loop.entry == DECANTER:
        return cost
    q = fed_row(pool, pool.context(stream.members), stream.members, stream, loop.pressure)[QUALITY]
    return cost + max(q - 1.0, 0.0) * stream.net.sum() * estimator.marginal
