"""A loop round a decanter as a step: first as the lever rule estimates it, and then as it runs when it is started up.

Starting one up takes as long as some tens of other trials, so that waits until its flowsheet is to be optimized.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from flowsheets.graph import MAIN, TOP, Flowsheet
from flowsheets.stream import FLOWS, QUALITY
from flowsheets.unit import UnitSolution
from seqopt.case import model
from seqopt.case.compiler.design import compile_case
from seqopt.case.compiler.graph import flowsheet_of
from seqopt.case.model import Branch, Case, Column, Feed, Product, Specification, UnitOperation
from seqopt.economics.breakdown import CostItem
from seqopt.errors import SeqoptError
from seqopt.numerics.jit import Floats
from seqopt.simulation.start_up import start_up
from seqopt.synthesis.entraining import designed_loop
from seqopt.synthesis.estimates import Estimator
from seqopt.synthesis.layers import DECANTER, DRYER, LAYERS, SECOND
from seqopt.synthesis.pool import Members
from seqopt.synthesis.splits import only
from seqopt.synthesis.tasks import Inlet, Link, Part, Step, Stream
from seqopt.synthesis.trials import fed_row
from seqopt.units.column.rigorous.solvers import QUICK
from seqopt.units.column.saving import liquid_guess

_DRIED, _TAKEN, _FEED, _MAKEUP = "dried", "taken", "feed", "makeup"
_RETURNED = 0.15  # of the other layer, at first, where the dryer needs both as reflux
_SMALLER = 0.6  # than the columns of a usual start-up
_SPOILT = 0.25  # the impurity of the dryer's bottoms, or their share of its product, at which a start-up has failed
_MOST_LEAK = 0.04  # of either product, so that the loop has work to do even if its feed is nearly pure
_FIRST_MAKEUP = 1e-5  # of the stream


@dataclass(frozen=True, eq=False)
class Loop:
    stream: Stream
    pressure: float
    temperature: float | None  # of the decanter
    entrainer: int | None
    carried: int  # the component that leaves with the other layer
    reflux_layer: int  # in `LAYERS`
    entry: str  # the unit that takes the stream
    second: str | None  # where the top of the second column goes; None if there is no such column
    needs_both_layers: bool  # the other components are not in the azeotrope, so only reflux holds them back
    layers: Floats  # their flows
    cost: float

    @property
    def members(self) -> Members:
        return self.stream.members + ((self.entrainer,) if self.entrainer else ())

    @property
    def is_easy(self) -> bool:
        """A pair that parts by itself is so far from ideal that a few stages strip each layer."""
        return len(self.members) == 2

    @property
    def outlets(self) -> tuple[Stream, Stream]:
        taken = only(self.stream.net, [self.carried])
        return Stream(self.stream.net - taken), Stream(taken)


def estimated_step(estimator: Estimator, loop: Loop, label: str) -> Step:
    case, net, (dried, taken) = _case(estimator, loop), loop.stream.net, (end.net for end in loop.outlets)
    reflux, other = loop.layers[loop.reflux_layer], loop.layers[1 - loop.reflux_layer] if loop.second else taken
    lifted = other + net * (loop.entry == SECOND) - taken
    reflux = reflux + lifted * (loop.second == DECANTER)
    vapor = np.maximum(reflux + lifted * (loop.second == DRYER) + net * (loop.entry == DRYER) - dried, 0.0)
    flowsheet = flowsheet_of(case)
    ports = {
        (DRYER, "distillate"): vapor,
        (DRYER, "bottoms"): dried,
        (SECOND, "distillate"): lifted,
        (SECOND, "bottoms"): taken,
        (DECANTER, LAYERS[loop.reflux_layer]): reflux,
        (DECANTER, LAYERS[1 - loop.reflux_layer]): other,
    }
    flows = {stream.name: ports[stream.source, stream.outlet or ""] for stream in flowsheet.streams if stream.source}
    if loop.needs_both_layers:
        returned = flowsheet.outlets(DECANTER)[LAYERS[1 - loop.reflux_layer]][0].name
        flows[returned] = other * _RETURNED / (1.0 - _RETURNED)
        flows[f"{DRYER}.distillate"] = vapor + flows[returned]
    step = _step(loop, label, case, flows, {})
    return replace(step, started=functools.cache(functools.partial(_started_step, estimator, loop, label, case)))


def _started_step(estimator: Estimator, loop: Loop, label: str, case: Case) -> Step | str:
    try:
        design = compile_case(case, solver=QUICK)
        with np.errstate(all="ignore"):
            if loop.entrainer and not loop.needs_both_layers:
                solutions = designed_loop(estimator.pool, loop, design)
            else:
                solutions = start_up(design, design.limits, _SMALLER if loop.is_easy else 1.0).solutions
    except SeqoptError as error:
        return error.message
    dried, made = loop.outlets[0].net, estimator.pool.spread(loop.members, solutions[DRYER].outlets[1, FLOWS])
    if made[dried == 0.0].sum() > _SPOILT * made.sum() or made.sum() < _SPOILT * dried.sum():
        return "Its column does not come near to clean bottoms."
    if (made < dried - _SPOILT * np.maximum(dried, loop.outlets[1].net.sum())).any() and len(loop.stream.members) > 2:
        return "Its decanter takes off more than the one component."
    flowsheet, flows, stages = design.flowsheet, dict[str, Floats](), dict[str, int]()
    for name, solution in solutions.items():  # each stream as its unit was fed it, so that the unit comes out the same
        flows |= {
            flowsheet.streams[at].name: own
            for at, own in zip(flowsheet.outlet_positions[name], solution.outlets, strict=True)
            if not flowsheet.streams[at].target
        }
        flows |= {s.name: own for s, own in zip(flowsheet.inlets(name), solution.inlets, strict=True)}
    columns = dict(case.columns)
    for name, column in case.columns.items():
        if solutions[name].detail is None:
            return f"Nothing reaches its {name}."
        columns[name] = _rated(column, solutions[name])
        stages |= {s.name: at for s, at in zip(flowsheet.inlets(name), solutions[name].unit.points, strict=True)}
    spread = {name: estimator.pool.spread(loop.members, row[FLOWS]) for name, row in flows.items()}
    return _step(loop, label, replace(case, columns=columns), spread, stages)


def _rated(column: Column, solution: UnitSolution) -> Column:
    """With its liquids as a guess, since such a column can have several steady states."""
    found, flows = solution.detail, solution.outlets[:, FLOWS]
    asked = Specification("reflux_ratio", found.reflux_ratio), Specification("distillate_flow", float(flows[0].sum()))
    column = replace(column, tried_internals=solution.unit.stated.hardware.internals)
    if column.condenser != "none":
        return replace(column, stages=solution.unit.stages, specifications=asked)
    return replace(column, stages=solution.unit.stages, specifications=asked[1:], liquid_guess=liquid_guess(solution))


def _step(loop: Loop, label: str, case: Case, flows: Mapping[str, Floats], stages: Mapping[str, int]) -> Step:
    flowsheet: Flowsheet = flowsheet_of(case)
    order = sorted(flowsheet.units, key=[loop.entry, DRYER, DECANTER, SECOND].index)

    def inlet(name: str) -> Inlet:
        stream = flowsheet.streams[flowsheet.index[name]]
        return Inlet(order.index(stream.target or ""), TOP if stream.inlet == TOP else MAIN, stages.get(name, 0))

    parts = []
    for name in order:
        links = {
            port: tuple(
                Link(
                    inlet(branch.name) if branch.target else int(branch.product == _TAKEN),
                    flows[branch.name],
                    None if branch is branches[-1] else _RETURNED,
                )
                for branch in branches
            )
            for port, branches in flowsheet.outlets(name).items()
        }
        items = (CostItem("", "the loop, estimated", 0.0, loop.cost),) * (name == DECANTER)
        parts.append(Part(case.columns.get(name) or case.unit_operations[name], links, items))
    made_up = (loop.entrainer, inlet(_MAKEUP), _FIRST_MAKEUP * float(loop.stream.net.sum())) if loop.entrainer else None
    return Step(label, loop.cost, tuple(parts), loop.outlets, inlet(_FEED), entrainer=made_up)


def _case(estimator: Estimator, loop: Loop) -> Case:
    """The loop as a case of its own."""
    pool, P, members, (dried, taken) = estimator.pool, loop.pressure, loop.members, loop.outlets
    context = pool.context(members)
    row = fed_row(pool, context, members, loop.stream, P)
    # A stripper takes the feed on its top stage. So does a dryer that has no charge of entrainer to start it.
    is_on_top = {SECOND: loop.second == DECANTER, DRYER: loop.entrainer is None, DECANTER: False}[loop.entry]
    entry = model.Inlet(loop.entry, top=is_on_top)
    feeds = {_FEED: Feed(entry, row[FLOWS].sum(), context.named(context.fractions(row[FLOWS])), float(row[QUALITY]))}
    if loop.entrainer:
        pure = {pool.names[loop.entrainer]: 1.0}
        feeds[_MAKEUP] = Feed(model.Inlet(DECANTER), None, pure, temperature=loop.temperature)
    columns = {DRYER: pool.column(P, dried.net, condenser="none", distillate=(DECANTER,), bottoms=(_DRIED,))}
    onward: tuple[Branch, ...] = (Branch(_TAKEN),)
    if loop.second:
        condenser = "none" if loop.second == DECANTER else "total"
        columns[SECOND] = pool.column(P, taken.net, condenser=condenser, distillate=(loop.second,), bottoms=(_TAKEN,))
        onward = (Branch(f"{SECOND}.top" if condenser == "none" else SECOND),)
    if loop.needs_both_layers:
        onward = (Branch(f"{DRYER}.top", "fraction", _RETURNED, (0.0, 0.6)), *onward)
    outlets = {LAYERS[loop.reflux_layer]: (Branch(f"{DRYER}.top"),), LAYERS[1 - loop.reflux_layer]: onward}
    settings = {"temperature": loop.temperature} if loop.temperature else {}
    boils = pool.boiling(members, P, loop.layers.sum(axis=0)).T
    ranges = {"temperature": (loop.temperature, float(math.ceil(boils)))} if loop.temperature else {}
    decanter = UnitOperation(DECANTER, "decanter", settings, {port: outlets[port] for port in LAYERS}, ranges)
    lightness, products = np.zeros(len(pool.names)), {}
    lightness[list(members)] = [-pool.boiling_point(at) for at in members]
    for name, ends in ((_DRIED, (taken, dried)), (_TAKEN, (dried, taken))):
        own, flow = tuple(pool.names[at] for at in ends[1].members), ends[1].net.sum()
        leak = min(estimator.leaks(ends, lightness)[1].min(), _MOST_LEAK * min(flow, ends[0].net.sum()))
        purity = 1.0 - float(leak / flow)
        products[name] = Product(purity={own[0]: purity}) if len(own) == 1 else Product(cut=own, cut_purity=purity)
    return Case(
        tuple(pool.specs[at] for at in members),
        thermo=pool.thermo(members),
        pressure=P,
        feeds=feeds,
        columns=columns,
        products=products,
        economics=context.economics,
        unit_operations={DECANTER: decanter},
    )
