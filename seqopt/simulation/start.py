"""A design rated as its case states it, with a first guess of its recycles, which the user need not give.

Total flows are linear in the specifications, so they are solved for exactly. This also finds specifications that
repeat or contradict one another. Compositions come from the case or a make-up, or else from the mixed feed.
"""

from __future__ import annotations

import contextlib
from dataclasses import replace

import numpy as np

from flowsheets.model import MakeUp
from flowsheets.stream import FLOWS, PROPERTIES
from seqopt.errors import Infeasible, InvalidInput, SeqoptError
from seqopt.numerics.jit import Floats
from seqopt.simulation.balance import close, located, refusals
from seqopt.simulation.design import Design
from seqopt.simulation.estimates import Estimates
from seqopt.simulation.makeups import with_makeups
from seqopt.thermo.constants import KMOL_H
from seqopt.thermo.equilibrium import boiling_ln_k
from seqopt.units.splitter import Splitter

_ROUNDING = 0.002  # of the feed, by which a flow that repeats the others may differ from them


def rated_design(unrated: Design) -> tuple[Design, Floats]:
    """The design, and the guess from which its recycles converge."""
    flowsheet, stated = unrated.flowsheet, unrated.stated
    design = with_makeups(unrated.with_rated(flowsheet.units))
    found, estimate = {makeup.feed for makeup in design.makeups}, None
    feeds = {at: flowsheet.streams[at] for at in flowsheet.feed_positions if at not in found}
    open_feeds = {at: stream.node for at, stream in feeds.items() if stated[stream.name].flow is None}
    if open_feeds or not all(tear in stated and stated[tear].guess for tear in flowsheet.tears):
        with contextlib.suppress(*(() if open_feeds else (SeqoptError,))), refusals():
            estimate = unrated.expanded(close(unrated)[1].close())
    if estimate is not None:
        design = design.with_units({n: replace(design.units[n], flows=estimate[at]) for at, n in open_feeds.items()})
    if not any(design.units[stream.node].flows.any() for stream in feeds.values()):
        raise InvalidInput("Nothing is fed. Give a feed a positive `flow`.")
    if not design.unknowns:
        return design, np.zeros(0)
    design = _without_repeats(design)
    return design, first_guess(design, _estimated_flows(design, estimate))


def guessed_design(design: Design) -> tuple[Design, Floats | None]:
    """As `rated_design`, where a column feeds a decanter. There is no guess unless the case gives a complete one."""
    flowsheet, stated = design.flowsheet, design.stated
    design = _without_repeats(with_makeups(design.with_rated(flowsheet.units)))
    rows = [guessed_row(design, at) for at in design.tears]
    if len(design.makeups) < len(design.makeup_feeds) or any(row is None for row in rows):
        return design, None
    made_up = (stated[flowsheet.streams[makeup.feed].name].guessed_flow for makeup in design.makeups)
    return design, np.append(np.array(rows), [flow or 1e-6 * _fresh(design).sum() for flow in made_up])


def guessed_row(design: Design, at: int) -> Floats | None:
    """A stream as the case guesses it, in the state that its source would give it."""
    flowsheet, context = design.flowsheet, design.context
    stated = design.stated.get(flowsheet.streams[at].name)
    if not (stated and stated.guess and (stated.guessed_flow or stated.flow)):
        return None
    x = context.fractions(np.array(stated.guess))
    flows = x * (stated.guessed_flow or (stated.flow or 0.0) / (x @ context.weights(stated.by_mass, stated.stream)))
    while isinstance(unit := design.units[node := flowsheet.streams[at].node], Splitter):
        at = flowsheet.inlet_positions[node][0]
    if (rows := unit.outlet_estimate(flowsheet.outlet_positions[node].index(at), flows[None])) is not None:
        return rows[0]
    pressures = (
        design.units[name].inlet_pressure for name in (node, *(s.source for s in flowsheet.inlets(node))) if name
    )
    P = next(filter(None, pressures), design.units[flowsheet.feeds[0].node].pressure)
    outlets = unit.solve(context.saturated(flows[None], P), None).outlets
    return np.append(flows, outlets[outlets[:, FLOWS].sum(axis=1).argmax(), -PROPERTIES:])


def first_guess(design: Design, flows: Floats) -> Floats:
    """From an estimate of every stream's component flows."""
    estimates, least = Estimates.at(design, flows), 1e-6 * flows.sum(axis=1).max()
    makeups = [max(flows[makeup.feed].sum(), least) for makeup in design.makeups]
    return np.concatenate([*(estimates.stream(at)[0] for at in design.tears), makeups])


def _total_balance(design: Design) -> tuple[Floats, Floats, list[str | MakeUp | None]]:
    """Equations in the streams' total flows, and for each the unit or make-up whose specification could give way."""
    flowsheet, found = design.flowsheet, {makeup.feed for makeup in design.makeups}
    unit_rows, rows = np.eye(len(flowsheet.streams)), list[tuple[Floats, float, str | MakeUp | None]]()
    for node in flowsheet.nodes:
        unit, inlets, outlets = design.units[node], flowsheet.inlet_positions[node], flowsheet.outlet_positions[node]
        if inlets:
            rows.append((unit_rows[inlets].sum(axis=0) - unit_rows[outlets].sum(axis=0), 0.0, None))
        for port, flow in unit.specified_flows().items() if outlets[0] not in found else ():
            rows.append((unit_rows[outlets[port]], flow, node if unit.can_release(port) else None))
    rows.sort(key=lambda row: row[2] is not None)
    rows += [(unit_rows[m.stream], m.value, m) for m in design.makeups if m.value and (m.weights == 1.0).all()]
    return np.array([row[0] for row in rows]), np.array([row[1] for row in rows]), [row[2] for row in rows]


def _without_repeats(design: Design) -> Design:
    """Where flows that are specified fix one another, let what the case says of a recycle take the place of one."""
    matrix, sides, owners = _total_balance(design)
    for row, owner in enumerate(owners):
        if owner is None:
            continue
        weights = np.linalg.lstsq(matrix[:row].T, matrix[row], rcond=None)[0]
        if np.abs(weights @ matrix[:row] - matrix[row]).max() > 1e-9:
            continue
        implied, fed = weights @ sides[:row], _fresh(design).sum()
        name = owner if isinstance(owner, str) else design.flowsheet.streams[owner.stream].name
        if abs(implied - sides[row]) > _ROUNDING * fed:
            raise Infeasible(
                f"{name}: the overall balance fails. Its flow is given as {sides[row] * KMOL_H:.6g} kmol/h, but the "
                f"other flows leave {implied * KMOL_H:.6g} kmol/h for it. Correct it, or specify something else."
            )
        if isinstance(owner, MakeUp):
            return _without_repeats(_fixed_by_composition(design, owner))
        others = [name for name, w in zip(owners, weights, strict=False) if isinstance(name, str) and abs(w) > 0.5]
        return _without_repeats(_fixed_by_recycle(design, [owner, *others]))
    return design


def _fixed_by_recycle(design: Design, names: list[str]) -> Design:
    for name in names:
        for port, request in enumerate(design.requests(name)):
            usable = request.recycled and request.flow is not None and not request.by_mass
            if usable and (unit := design.units[name].with_specified_flow(port, request.flow)):
                return design.with_units({name: unit})
    raise InvalidInput(
        f"The flows given for {' and '.join(names)} fix one another through the overall balance, and leave the "
        "flow round the loop open. Give the recycle a `flow`, or replace one of them by a purity or a boilup_ratio."
    )


def _fixed_by_composition(design: Design, makeup: MakeUp) -> Design:
    feed, stream = (design.flowsheet.streams[at].name for at in (makeup.feed, makeup.stream))
    x = np.array(design.stated[stream].composition or [1.0])
    if x.max() >= 1.0:
        raise InvalidInput(
            f"Nothing fixes the make-up {feed}, since a column already sets the flow of {stream}. Give {stream} a "
            f"`composition` that is not quite pure, or {feed} a `flow`."
        )
    fixed = MakeUp(makeup.feed, makeup.stream, (x == x.max()) - x.max(), 0.0)
    return replace(design, makeups=tuple(fixed if other is makeup else other for other in design.makeups))


def _fresh(design: Design) -> Floats:
    """All feeds together, with a little of each make-up."""
    flowsheet, found = design.flowsheet, {makeup.feed for makeup in design.makeups}
    feeds = {at: design.units[flowsheet.streams[at].node].flows for at in flowsheet.feed_positions}
    return np.sum([flows * (1e-3 if at in found else 1.0) for at, flows in feeds.items()], axis=0)


def _likely_composition(design: Design, at: int, fresh: Floats) -> Floats:
    """What the case says of a recycle; or else its make-up, or the feed as two stages would enrich it at that end."""
    streams, (graph, members) = design.flowsheet.streams, design.balance_graph
    with contextlib.suppress(Infeasible, KeyError):
        if stated := located(design, design.stated[streams[at].name]).composition:
            return np.array(stated)
    for makeup in (makeup for makeup in design.makeups if makeup.stream == at):
        return design.units[streams[makeup.feed].node].flows
    origin = graph.streams[members[at][0]]
    port, P = list(graph.outlets(origin.node)).index(origin.outlet or ""), design.units[origin.node].inlet_pressure
    if P is None or port > 1:
        return fresh
    ln_K = boiling_ln_k(design.context.mixture.fluid, P, fresh[None] / fresh.sum())[0]
    return fresh * np.exp((2.0, -2.0)[port] * np.nan_to_num(ln_K))


def _estimated_flows(design: Design, estimate: Floats | None) -> Floats:
    """The nearest totals to an estimate that meet the specifications."""
    streams, fresh = design.flowsheet.streams, _fresh(design)
    flows = np.tile(fresh, (len(streams), 1)) if estimate is None else estimate + 1e-9 * fresh
    flows[[makeup.feed for makeup in design.makeups]] *= 1.0 if estimate is not None else 0.01
    freedom = np.ones(len(streams))
    for at in (makeup.feed for makeup in design.makeups):
        if guessed := design.stated[streams[at].name].guessed_flow:
            flows[at], freedom[at] = guessed * design.units[streams[at].node].flows, 1e-3
    for at in (at for at, stream in enumerate(streams) if stream.recycle or at in design.tears):
        stated, x = design.stated.get(streams[at].name), flows[at]
        if guess := stated and stated.guess:
            x = np.array(guess) * (fresh > 0.0)
        elif estimate is None:
            x = design.context.fractions(_likely_composition(design, at, fresh) * (fresh > 0.0))
        x = design.context.fractions(x + (0.0 if guess and x.any() else 1e-9) * fresh / fresh.sum())
        flow = stated and stated.flow and stated.flow / float(x @ design.context.weights(stated.by_mass, stated.stream))
        flows[at] = x * (flow or (stated and stated.guessed_flow) or flows[at].sum())
        freedom[at] = 1e-3 if streams[at].recycle or guess else 1.0
        source = streams[at].node
        while design.units[source].keeps_composition and len(inlets := design.flowsheet.inlet_positions[source]) == 1:
            flows[inlets[0]] = x * flows[inlets[0]].sum()  # or a cooler would give it another mixture's enthalpy
            source = streams[inlets[0]].node
            if inlets[0] in design.tears:
                break
    matrix, sides, _ = _total_balance(design)
    totals = flows.sum(axis=1)
    freedom *= np.sqrt(totals)
    solved = totals + freedom * np.linalg.lstsq(matrix * freedom, sides - matrix @ totals, rcond=None)[0]
    solved = np.where(np.abs(solved) < 1e-9 * fresh.sum(), 0.0, np.where(solved < 0.0, totals, solved))
    return flows * (solved / totals)[:, None]
