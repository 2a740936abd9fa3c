"""From specifications to every stream, with no guesses."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from flowsheets.errors import Unbalanced, Underspecified
from flowsheets.graph import Flowsheet
from flowsheets.mass_balance.balance import Balance, balance_of, contradiction
from flowsheets.mass_balance.equations import TOLERANCE, Equations, Row, equations_of, parameter_sizes
from flowsheets.mass_balance.fitting import nearest, require_determined
from flowsheets.mass_balance.forward import carried_forward, is_plain_train
from flowsheets.mass_balance.impurities import Aim, Placement, assumed_limits, place_impurities
from flowsheets.mass_balance.keys import key_shares
from flowsheets.mass_balance.network import HEAVY, ROUNDING, Network, network_of
from flowsheets.mass_balance.possibility import impossible_limit
from flowsheets.mass_balance.routing import no_way_out, sharp_routes
from flowsheets.specifications import PURITY, Specifications, Volatility
from flowsheets.stream import Floats, fractions

_ROUNDS, _UNSETTLED = 30, 1e-3  # a change in a fraction that is worth telling of, after the last round
_FLOW_ROUNDING = 0.005
_LEAST_KEPT = 0.01  # of what a product would hold with sharp splits


def close_balance(flowsheet: Flowsheet, specs: Specifications, volatility: Volatility | None = None) -> Balance:
    """Solve the balance for all recycle flows at once.

    `volatility` places impurities and non-keys. Without it, each component is taken to be e times as
    volatile as the next.
    """
    volatility = volatility or _in_order
    specs, notes = _with_flows_reconciled(flowsheet, specs)
    network = _update_blends(network_of(flowsheet, specs), None)
    _check_products(network)
    shares = key_shares(network, None, volatility)
    for _ in range(_ROUNDS):
        try:
            balance = _solve(network, shares, volatility)
        except Underspecified as gap:  # more specifications are no remedy for those that clash already
            raise (specs.limits and impossible_limit(network, shares)) or gap from None
        if not shares and not network.settling:
            break
        flows = balance.flows(network.reference[None])[0]
        earlier, before = shares, network
        shares, network = key_shares(network, flows, volatility), _update_blends(network, flows)
        # Non-keys are an estimate in any case, so they need not settle as far as a stated blend.
        if _agree(shares, earlier, 1e-5) and _agree(network.known, before.known, 1e-12):
            break
    else:
        if not _agree(shares, earlier, _UNSETTLED) or not _agree(network.known, before.known, _UNSETTLED):
            notes.append("The compositions of the recycles did not settle, so the balance is only an estimate.")
    return replace(balance, notes=(*notes, *balance.notes)) if notes else balance


def _in_order(unit: str, x: Floats) -> Floats:
    ln_alpha = -np.arange(x.shape[1], dtype=float)
    return ln_alpha - np.log(x @ np.exp(ln_alpha))[:, None]


def _agree(new: Mapping, old: Mapping, tolerance: float) -> bool:
    return all(new[key] is old[key] or np.abs(new[key] - old[key]).max(initial=0.0) <= tolerance for key in new)


def _update_blends(network: Network, flows: Floats | None) -> Network:
    if not network.settling:
        return network
    known = dict(network.known)
    for at, (anchor, weight, leader) in network.settling.items():
        if leader in known:
            known[at] = anchor + weight * known[leader]
        elif flows is not None and flows[leader].max() > 0.0:
            known[at] = anchor + weight * fractions(np.maximum(flows[leader], 0.0))
    return replace(network, known=known)


def _with_flows_reconciled(flowsheet: Flowsheet, specs: Specifications) -> tuple[Specifications, list[str]]:
    """Where every feed and product has a flow, make the products add up if they nearly do."""
    stated = {spec.stream: spec.flow for spec in specs.streams if spec.flow is not None}
    feeds, products = ([stream.name for stream in ends] for ends in (flowsheet.feeds, flowsheet.products))
    if not all(name in stated for name in feeds):
        return specs, []
    fed, taken = (sum(stated.get(name, 0.0) for name in names) for names in (feeds, products))
    complete = all(name in stated for name in products)
    if taken <= fed * (1.0 + 1e-13) and (not complete or taken >= fed * (1.0 - 1e-13)):
        return specs, []
    if not complete or abs(taken - fed) > _FLOW_ROUNDING * fed:
        terms = " + ".join(f"{specs.show(stated[name])} ({name})" for name in products if name in stated)
        raise Unbalanced(
            f"The overall balance fails: {specs.show(fed)} is fed, but the products take {terms}. Correct a "
            "product's `flow`, or leave it for the balance to find."
        )
    streams = tuple(
        replace(spec, flow=stated[spec.stream] * fed / taken) if spec.stream in products else spec
        for spec in specs.streams
    )
    note = f"The products' flows add up to {specs.show(taken)}, and were scaled to the {specs.show(fed)} fed."
    return replace(specs, streams=streams), [note]


def _check_products(network: Network) -> None:
    """Refuse what is plain before any solving, in words that say more than a failed balance would."""
    specs, supply = network.specs, network.supply
    if not supply.any() and not network.unlimited.any():
        raise Underspecified("Nothing is fed. Give a feed a positive `flow`.")
    leaving = network.leaving
    if all(at in network.known for at in leaving):
        for component in np.flatnonzero((supply > 0.0) & (sum(network.known[at] for at in leaving) == 0.0)):
            raise no_way_out(network, int(component), "the composition of every product leaves it out")
    for product, streams in network.products.items():
        asked = [limit for limit in specs.limits if limit.product == product]
        for limit in asked:
            if limit.kind == PURITY and not (supply + network.unlimited)[list(limit.components)].any():
                raise Unbalanced(f"No feed brings what is asked for: {limit.describe(specs.components)}.")
        if specs.splits or specs.shares or len(network.feeds) > 1 or not supply.any():
            continue
        if asked and all(limit.kind == PURITY and limit.margin(supply, supply) > 0.0 for limit in asked):
            raise _already_purer(network, asked[0].describe(specs.components), asked[0].achieved(supply, supply))
        if streams[0] in network.known and len(leaving) == 2:
            main = int(network.known[streams[0]].argmax())
            wanted, fed = network.known[streams[0]][main], supply[main] / supply.sum()
            other = next((network.known.get(at) for at in leaving if at != streams[0]), None)
            if fed > wanted > 0.5 and other is not None and other[main] < wanted:
                raise _already_purer(network, f"{100.0 * wanted:.6g}% {specs.components[main]} in {product}", fed)


def _already_purer(network: Network, asked: str, fed: float) -> Unbalanced:
    return Unbalanced(
        f"The feed {network.name(network.feeds[0])} is already purer than is asked: it holds "
        f"{100.0 * fed:.6g}%, against {asked}. No column is needed for that; ask for a higher purity, or for "
        "a `recovery` of the other component."
    )


def _solve(network: Network, shares: Mapping[str, Floats], volatility: Volatility) -> Balance:
    """Use the equations alone if they fix every flow, and otherwise place the impurities."""
    if is_plain_train(network):
        return carried_forward(network, shares)
    if _may_be_determined(network):
        equations = equations_of(network, shares, {})
        solution, directions = equations.general
        if not directions.shape[1] or not network.open_products:
            require_determined(network, equations, np.zeros(len(solution), dtype=bool))
            return _reconciled(network, shares, equations, None)
    routes = sharp_routes(network, shares, volatility)
    try:
        return _with_impurities(network, shares, place_impurities(network, routes))
    except Underspecified:
        if refusal := network.specs.limits and impossible_limit(network, shares):
            raise refusal from None
        assumed = assumed_limits(network, routes)
    network = replace(network, specs=replace(network.specs, limits=(*network.specs.limits, *assumed)))
    balance = _with_impurities(network, shares, place_impurities(network, routes, loosely=True))
    return replace(balance, assumed=assumed)


def _with_impurities(network: Network, shares: Mapping[str, Floats], placement: Placement) -> Balance:
    return _reconciled(network, shares, equations_of(network, shares, placement.held), placement)


def _may_be_determined(network: Network) -> bool:
    """Whether there are as many sets of component balances as products of open composition."""
    sets = len(network.specs.splits) + sum(map(len, network.specs.shares.values()))
    sets += sum(at in network.known for at in network.tree[0])
    return sets >= len(network.open_products) or network.present.sum() <= 2


def _reconciled(
    network: Network, shares: Mapping[str, Floats], equations: Equations, placement: Placement | None
) -> Balance:
    """If the equations disagree, let stated compositions move by as much as they may have been rounded."""
    row = _disagreement(network, equations)
    if row is None:
        return _fitted(network, equations, placement)
    stated = _fitted_to_fractions(network, equations)
    refusal = contradiction(network, row, stated)
    outlets = [branches for unit in network.outlets.values() for branches in unit]
    loosened = [at for at, *others in outlets if not others and at in network.known and at not in network.specified]
    loosened = [at for at in loosened if network.flowsheet.streams[at].target is None]
    held = {at: network.present if shares else network.known[at] > 0.0 for at in loosened}
    aims = np.zeros_like(stated)
    aims[loosened] = np.maximum(stated[loosened], 0.0)
    base = placement or Placement({}, np.zeros_like(aims), (Aim(np.zeros_like(aims)),))
    relaxed = Placement(base.held | held, base.sharp, tuple(Aim(a.flows + aims, a.exact) for a in base.aims))
    equations = equations_of(network, shares, relaxed.held)
    if not loosened or _disagreement(network, equations) is not None:
        raise refusal
    try:
        balance = _fitted(network, equations, relaxed)
    except (Unbalanced, Underspecified):
        raise refusal from None
    x = fractions(balance.flows(network.reference[None])[0])
    moves = {at: np.abs(x[at] - network.known[at]) for at in loosened}
    at = max(moves, key=lambda at: moves[at].max())
    if moves[at].max() > ROUNDING:
        raise refusal
    note = (
        "The products' compositions close the balance only within rounding, and were adjusted; the most by "
        f"{moves[at].max():.2g}, for {network.specs.components[moves[at].argmax()]} in {network.name(at)}."
    )
    return replace(balance, notes=(note,))


def _disagreement(network: Network, equations: Equations) -> Row | None:
    """The equation that fits worst, if they cannot all hold whatever the specified flows."""
    residuals = np.abs(equations.residuals(equations.general[0])) * parameter_sizes(network)
    constant = np.where(residuals[:, 1:].max(axis=1, initial=0.0) > TOLERANCE, 0.0, residuals[:, 0])
    return equations.rows[int(constant.argmax())] if constant.max(initial=0.0) > TOLERANCE else None


def _fitted_to_fractions(network: Network, equations: Equations) -> Floats:
    """The flows that fit best when a trace counts for no more than its rounded figure deserves."""
    weights = [1.0 if row.component is None else network.scale[row.component] / network.size for row in equations.rows]
    weighted = replace(equations, matrix=equations.matrix * np.array(weights)[:, None])
    return balance_of(network, weighted, weighted.general[0]).flows(network.reference[None])[0]


def _fitted(network: Network, equations: Equations, placement: Placement | None) -> Balance:
    if placement is None:
        return balance_of(network, equations, equations.general[0])
    guess = fractions(network.supply + network.unlimited)
    rates = dict(zip(network.specified, network.reference, strict=True))
    sharp = fractions(np.maximum(network.tree[1] @ placement.sharp, 0.0))
    blends = {
        at: sharp[blend.leader] if sharp[blend.leader].any() else guess for at, blend in network.dependent.items()
    }
    reference = np.concatenate([[1.0], network.reference, *(rates[at] * x for at, x in blends.items())])
    for aim in placement.aims:
        floors = _LEAST_KEPT * placement.sharp * (aim.flows == 0.0) * bool(aim.exact)
        solution = nearest(network, equations, aim, floors, reference)
        if solution is None:
            continue
        balance = balance_of(network, equations, solution)
        for _ in range(_ROUNDS if balance.dependent and solution[:, 1:].any() else 0):
            earlier, reference = reference, balance.parameters(network.reference[None])[0][0]
            refitted = nearest(network, equations, aim, floors, reference)
            if refitted is None or np.abs(reference - earlier).max() <= 1e-13 * network.size:
                break
            balance = balance_of(network, equations, refitted)
        return balance
    raise _unreachable(network, equations, placement)


def _unreachable(network: Network, equations: Equations, placement: Placement) -> Unbalanced:
    """Name the limit that sharp splits miss most, or else the flow that would be negative."""
    unlimited = replace(network, specs=replace(network.specs, limits=()))
    flows = placement.sharp.copy()
    flows[network.feeds[0]] = network.supply
    margins = [
        limit.margin(flows[network.flowsheet.positions(limit.product)].sum(axis=0), network.supply)
        if network.flowsheet.positions(limit.product)[0] in network.open_products
        else 0.0
        for limit in network.specs.limits
    ]
    drawn = any(side[0] in network.known for unit in network.outlets.values() for side in unit[HEAVY + 1 :])
    if min(margins, default=0.0) < 0.0 and not drawn:  # sharp splits leave out a side draw of stated composition
        return contradiction(network, Row("limit", "", int(np.argmin(margins))), flows)
    aim = Aim(placement.aims[-1].flows)
    reference = np.concatenate([[1.0], network.reference, np.zeros(network.count * len(network.dependent))])
    solution = nearest(unlimited, equations, aim, np.zeros_like(flows), reference)
    try:
        if solution is None:
            solution = nearest(unlimited, equations, aim, np.full_like(flows, -1e6 * network.size), reference)
        if solution is not None:
            balance_of(network, equations, solution).close()
    except Unbalanced as error:
        return error
    asked = "; ".join(limit.describe(network.specs.components) for limit in network.specs.limits)
    return Unbalanced(f"No balance meets all the specifications together ({asked}). Relax one of them.")
