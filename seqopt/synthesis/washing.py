"""A decanter that parts a stream into two groups of components, with a column on each layer that needs one.

Each column takes its group out as the bottoms, and sends all else back to the decanter. What goes back need not be
heterogeneous itself: it is enough that it parts once it is mixed with the feed, or with a *wash*. A wash is a product
or a solvent that is recycled to the decanter, where it draws the components of its own kind into its layer.

The loop is first closed on columns of infinite height, which tells whether it can work and how much goes round.
"""

from __future__ import annotations

import functools
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from seqopt.numerics.jit import Floats
from seqopt.synthesis.decanting import decanter_part
from seqopt.synthesis.estimates import Estimator, Rough
from seqopt.synthesis.layers import LAYERS, layers_of, peeled
from seqopt.synthesis.pool import Members, Pool, members_of
from seqopt.synthesis.splits import only
from seqopt.synthesis.tasks import SOLVENT, WASH, Carrier, Inlet, Link, Step, Stream, Task, names_of
from seqopt.synthesis.trials import try_column

_DOSES = (0.3, 0.75, 1.5, 3.0, 6.0)  # moles of wash for each mole of the stream
_APPROACHES = (0.06, 0.2)  # by which a top stays short of its boundary; the second if the first fails
_MOST_PASSES, _CLOSED = 30, 0.01  # of each component's feed
_MOST_RECYCLE = 4.0  # times the stream
_RETURNED_TRACE = 0.002  # of the stream, that the wash may bring back
_WARMING = 0.15  # the heat that brings a cold layer to the boil, over that which boils it
_DECANTER = 2  # a place of entry; the columns of the layers are 0 and 1


@dataclass(frozen=True, eq=False)
class _Layout:
    stream: Stream
    wash: Carrier | None
    groups: tuple[Members, Members]  # that leave from the organic and from the aqueous layer
    entry: int

    @functools.cached_property
    def outlets(self) -> tuple[Stream, ...]:
        washes = [(self.wash,) if self.wash and self.wash.members[0] in group else () for group in self.groups]
        return tuple(Stream(only(self.stream.net, group), own) for group, own in zip(self.groups, washes, strict=True))


@dataclass(frozen=True, eq=False)
class _Closed:
    layout: _Layout
    layers: Floats
    temperature: float | None  # of the decanter
    tops: Floats  # nothing, for a layer that is pure enough as it is

    def fed(self, side: int) -> Stream:
        layout = self.layout
        if layout.entry == side:
            return Stream(self.layers[side] + layout.stream.net, temperature=self.temperature)
        return Stream(self.layers[side], temperature=self.temperature)

    def ends(self, side: int) -> tuple[Stream, Stream]:
        """Anything may go overhead, since it comes back."""
        outlet, fed = self.layout.outlets[side], self.fed(side).flows
        return Stream(np.maximum(self.tops[side], 1e-6 * fed)), outlet


def washed_loops(estimator: Estimator, stream: Stream) -> Iterator[Task]:
    """For each wash and each way of parting the components, the dose and the place of entry that promise most."""
    pool = estimator.pool
    if stream.carriers or not estimator.joined(stream.members):
        return
    for wash in (None, *stream.members, *(at for at, solvent in pool.solvents.items() if solvent.washes)):
        if len(stream.members) == 2 and (wash is None or wash in stream.members):
            continue  # a pair's own loop is among the `decanter_loops`
        best: dict[tuple[tuple[Members, Members], bool], tuple[float, float, _Closed]] = {}
        for layout in _layouts(pool, stream, wash):
            if (closed := _closed(estimator, layout, _APPROACHES[0])) and (cost := _rough_cost(estimator, closed)):
                whole = cost + sum(estimator.rest(outlet.onward) for outlet in layout.outlets)
                key = layout.groups, bool(closed.tops.any())  # much wash and no column is another plant
                if key not in best or whole < best[key][0]:
                    best[key] = whole, cost, closed
        for _, cost, closed in best.values():
            outlets = closed.layout.outlets
            label = "/".join(names_of(pool, members_of(outlet.net)) for outlet in outlets) + " by decanter"
            label += "" if wash is None else f" washed with {pool.names[wash]}"
            label += "" if closed.tops.any() else " alone"
            yield Task(label, cost, outlets, functools.partial(_step, estimator, closed, label))


def _layouts(pool: Pool, stream: Stream, wash: int | None) -> Iterator[_Layout]:
    """The components are parted in the order of their preference for the organic layer."""
    P, size = pool.job.map_pressure, float(stream.net.sum())
    for dose in (0.0,) if wash is None else _DOSES:
        carrier, mixed = None, stream.net
        if wash is not None:
            carrier = Carrier(
                WASH if wash < pool.fed else SOLVENT, dose * size * pool.unit[wash], _RETURNED_TRACE * size
            )
            mixed = mixed + carrier.flows
        if (found := layers_of(pool, mixed, P)) is None:
            continue
        order = sorted(members_of(mixed), key=lambda at: -found[0][0, at] / mixed[at])
        if wash is not None and wash not in (order[0], order[-1]):
            return
        for at in range(1, len(order)):
            groups = tuple(sorted(order[:at])), tuple(sorted(order[at:]))
            if all(group[0] < pool.fed for group in groups):
                yield _Layout(stream, carrier, groups, _DECANTER)
                for side, group in enumerate(groups):
                    if peeled(pool, stream.net, group, 0.0).sum() > 0.3 * size:
                        yield _Layout(stream, carrier, groups, side)


def _closed(estimator: Estimator, layout: _Layout, approach: float) -> _Closed | None:
    """By direct substitution, which is extrapolated where it creeps. None if something gathers in the loop."""
    pool, net, P = estimator.pool, layout.stream.net, estimator.pool.job.map_pressure
    fed = np.outer(np.arange(3) == layout.entry, net)
    fed[_DECANTER] += layout.wash.flows if layout.wash else 0.0
    whole, tops, last = fed.sum(axis=0), np.zeros((2, net.size)), 0.0 * net
    if layout.entry != _DECANTER:
        tops[layout.entry] = net - peeled(pool, net, layout.groups[layout.entry], approach)
    for done in range(_MOST_PASSES):
        pool.effort += 1e-3
        if (found := layers_of(pool, fed[_DECANTER] + tops.sum(axis=0), P)) is None:
            return None
        flows, before = found[0] + fed[:2], tops
        bottoms = np.array(
            [peeled(pool, own, group, approach) for own, group in zip(flows, layout.groups, strict=True)]
        )
        tops = flows - bottoms
        change = (tops - before).sum(axis=0)
        if (np.abs(change) <= _CLOSED * whole).all():
            return _without_idle_columns(estimator, _Closed(layout, *found, tops))
        is_stuck = done > 1 and (bottoms.sum(axis=0) < 0.05 * whole).any()
        if is_stuck or tops.sum() > _MOST_RECYCLE * net.sum():
            return None
        if done % 3 == 2 and 0.0 < (ratio := float(change @ last / (last @ last))) < 1.0:
            tops = np.maximum(tops + min(ratio / (1.0 - ratio), 5.0) * (tops - before), 0.5 * tops)
        last = change
    return None


def _without_idle_columns(estimator: Estimator, closed: _Closed) -> _Closed:
    pool, tops, outlets = estimator.pool, closed.tops.copy(), closed.layout.outlets
    for side in (side for side in (0, 1) if side != closed.layout.entry):
        layer = closed.layers[side]
        ln_K = pool.boiling(members_of(layer), pool.job.map_pressure, layer).ln_K
        if (layer / estimator.leaks((outlets[1 - side], outlets[side]), ln_K)[1]).sum() < 1.0:
            tops[side] = 0.0
    return replace(closed, tops=tops)


def _roughs(estimator: Estimator, closed: _Closed) -> dict[int, Rough] | str:
    P, roughs = estimator.pool.job.map_pressure, {}
    for side in (side for side in (0, 1) if closed.tops[side].any()):
        if isinstance(rough := estimator.split(closed.ends(side), P), str):
            return rough
        roughs[side] = rough
    return roughs


def _rough_cost(estimator: Estimator, closed: _Closed) -> float | None:
    if isinstance(roughs := _roughs(estimator, closed), str):
        return None
    flow = float(closed.layers.sum())
    return (
        0.03 * estimator.column_cost(flow) + _WARMING * flow * estimator.marginal + sum(r.cost for r in roughs.values())
    )


def _step(estimator: Estimator, closed: _Closed, label: str) -> Step | str:
    step = _worked_out(estimator, closed, label)
    if isinstance(step, str) and (wider := _closed(estimator, closed.layout, _APPROACHES[1])):
        return _worked_out(estimator, wider, label)
    return step


def _worked_out(estimator: Estimator, closed: _Closed, label: str) -> Step | str:
    layout, mixed = closed.layout, Stream(closed.layers.sum(axis=0))
    if isinstance(roughs := _roughs(estimator, closed), str):
        return roughs
    if isinstance(decanter := decanter_part(estimator, mixed, closed.temperature), str):
        return decanter
    (cost, part), columns, places = decanter, [], {_DECANTER: 0}
    for side, rough in roughs.items():
        if isinstance(trial := try_column(estimator, closed.fed(side), closed.ends(side), rough, None, True), str):
            return trial
        top, bottom = (links[0].flows for links in trial.part.links.values())
        columns.append(
            replace(trial.part, links={"distillate": (Link(Inlet(0), top),), "bottoms": (Link(side, bottom),)})
        )
        cost, places[side] = cost + trial.cost, len(columns)
    links = {
        port: (Link(Inlet(places[side]) if side in places else side, closed.layers[side]),)
        for side, port in enumerate(LAYERS)
    }
    parts = (replace(part, links=links), *columns)
    return Step(label, cost, parts, layout.outlets, Inlet(places[layout.entry]), layout.wash)
