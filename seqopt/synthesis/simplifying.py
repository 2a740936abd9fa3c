"""What an engineer would strike out of an optimized flowsheet.

The search gives every stream a train of its own, and sizes each column for a split that it takes to be needed. In the
optimum, a column may have little left to do, and a train may repeat what units further up do already.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from seqopt.case.compiler.mixture import mixture_for
from seqopt.case.model import Case, Column, Feed, Price
from seqopt.synthesis.rerouting import Route, Routing
from seqopt.synthesis.solvents import fresh_washes
from seqopt.synthesis.tasks import AZEOTROPE
from seqopt.synthesis.writing import inlet_at
from seqopt.thermo.equilibrium import bubble_points

_LITTLE_REFLUX, _NO_REFLUX, _LEAST_STAGES = 0.6, 0.15, 3
_LEAST_GROWTH = 0.5  # a unit that loses more of its feed with a column has lost its wash
_CONDENSING = 0.15  # of a column's cost: about that of its condenser, drum and reflux pump
_DRY, _UNBOUND = 0.005, 0.15  # of an outlet; and of the cost, as a guess of what freeing it saves
_OTHER_PRESSURE = 0.2  # the least difference, in the logarithm
_STORED = 298.15  # K, of a fresh wash
FEWER = "a column fewer"


class Simpler(NamedTuple):
    saving: float  # USD/yr, roughly
    routing: Routing
    how: str  # for its name


def at_other_pressures(routing: Routing) -> Iterator[Routing]:
    """The screening chose each pressure for its column alone, and may have been wrong by more than they differ.

    Those of a swing stay, and so do those of a loop round a decanter.
    """
    case, job = routing.case, routing.job
    offered = [P for P in job.pressures if P] if job.specification.pressures else [job.map_pressure]
    for unit, column in case.columns.items():
        touching = [route for route in routing.routes if unit in (route.source, routing.target(route))]
        if any(route.place.startswith(AZEOTROPE) and route.place in case.recycles for route in touching):
            continue
        if column.condenser == "none" or column.distillate[0] in case.unit_operations:
            continue
        low, high = column.pressure_range or (0.0, math.inf if job.specification.pressures else 0.0)
        others = (P for P in offered if abs(math.log(P / (column.pressure or P))) > _OTHER_PRESSURE)
        for P in (P for P in others if low <= P <= high):
            bottoms, moved = routing.made[unit, "bottoms"], replace(column, pressure=P, liquid_guess={})
            T = bubble_points(mixture_for(case).fluid, P, bottoms[None] / bottoms.sum())[0][0]
            if (column.max_bottom_temperature or math.inf) > T:
                yield replace(routing, case=replace(case, columns={**case.columns, unit: moved}))


def _without_a_dry_branch(routing: Routing) -> Iterator[Simpler]:
    """Where a recycle takes nearly all of an outlet, the optimizer cannot lower that outlet. So it is given all."""
    for route in (route for route in routing.routes if route.source in routing.case.columns):
        outlet = sum(own.flows.sum() for own in routing.leaving(route.source, route.port))
        if routing.target(route) is None and route.flows.sum() < _DRY * outlet:
            routes = tuple(own for own in routing.routes if own is not route)
            if simpler := replace(routing, routes=routes).balanced():
                yield Simpler(_UNBOUND * routing.cost_of(routing.units), simpler, "all of it recycled")


def _without_a_column(routing: Routing) -> Iterator[Simpler]:
    """What entered it goes where one of its products went."""
    for unit in (unit for unit in routing.case.columns if not routing.needs(unit)):
        for port in ("distillate", "bottoms"):
            simpler = _bypassed(routing, unit, routing.leaving(unit, port))
            if simpler and min(map(simpler.growth, simpler.units)) > _LEAST_GROWTH:
                yield Simpler(simpler.saving, simpler, FEWER)


def _bypassed(routing: Routing, unit: str, onward: list[Route]) -> Routing | None:
    routes = [route for route in routing.routes if routing.target(route) != unit]
    entering = [route for route in routing.routes if routing.target(route) == unit]
    recycles = dict(routing.case.recycles)
    for route in entering:
        ways = [way for way in onward if route.source is None or routing.target(way) != route.source]
        is_single = route.source is None or route.place in recycles or len(entering) > 1
        if is_single:
            ways = [way for way in ways if way.place not in recycles]
        if not ways or (len(ways) > 1 and is_single) or any(own[:2] == route[:2] for own in routes):
            return None
        if route.place in recycles:
            if routing.target(ways[0]) is None:
                return None
            recycles[route.place] = replace(recycles[route.place], to=inlet_at(ways[0].place))
            routes.append(route._replace(stage=ways[0].stage))
        else:
            total = sum(way.flows.sum() for way in ways)
            routes += [Route(*route[:2], w.place, route.flows * w.flows.sum() / total, w.stage) for w in ways]
    return replace(routing, case=replace(routing.case, recycles=recycles), routes=tuple(routes)).balanced()


def _with_a_stream_returned(routing: Routing) -> Iterator[Simpler]:
    """It goes back to a unit that it has come from, and the train that it fed is left out."""
    case = routing.case
    for at, route in enumerate(routing.routes):
        target, is_alone = routing.target(route), len(routing.leaving(route.source, route.port)) == 1
        if not (route.source and target and is_alone) or route.place in case.recycles or routing.holds_solvent(route):
            continue
        for unit in sorted(_upstream(routing, route.source) - {route.source, target}):
            fed = max((own for own in routing.routes if _is_main_feed(routing, own, unit)), key=lambda r: r.flows.sum())
            returned = route._replace(place=fed.place, stage=fed.stage)
            changed = replace(routing, routes=(*routing.routes[:at], returned, *routing.routes[at + 1 :]))
            if target in changed.units:
                continue
            ports, others = ({port for own, port in routing.made if own == name} for name in (unit, target))
            if simpler := changed.balanced({unit: target} if ports == others else {}):
                yield Simpler(simpler.saving, simpler, "the rest returned")


def _upstream(routing: Routing, unit: str) -> set[str]:
    found = {unit}
    for _ in routing.units:
        found |= {route.source for route in routing.routes if route.source and routing.target(route) in found}
    return {own for own in found if any(_is_main_feed(routing, route, own) for route in routing.routes)}


def _is_main_feed(routing: Routing, route: Route, unit: str) -> bool:
    return routing.target(route) == unit and not (routing.is_makeup(route) or route.place in routing.case.recycles)


def _with_a_fresh_wash(routing: Routing) -> Iterator[Simpler]:
    """A wash that is waste anyway may pass once, if it is a solvent too. Then no column need win it back."""
    case, job = routing.case, routing.job
    for route in (route for route in routing.routes if route.place in case.recycles and route.source in case.columns):
        name, decanter = case.names[int(route.flows.argmax())], case.unit_operations.get(routing.target(route) or "")
        if not (decanter and job.waste and name in (offered := fresh_washes(job))):
            continue
        price = case.component_prices.get(name) or Price(offered[name])
        key, pure = job.unused("fresh wash", case.feeds), route.flows.sum() * (np.array(case.names) == name)
        feed = Feed(None, None, {name: 1.0}, temperature=_STORED if job.mixture.has_enthalpy else None)
        washed = replace(
            routing,
            case=replace(
                case, feeds={**case.feeds, key: feed}, component_prices={**case.component_prices, name: price}
            ),
            routes=(*(own for own in routing.routes if own is not route), Route(None, key, decanter.name, pure)),
        )
        if simpler := _bypassed(washed, str(route.source), [Route(None, "", job.waste, pure)]):
            mass = job.mixture.components[case.names.index(name)].molar_mass or 1.0
            bought = pure.sum() * (mass if price.by_mass else 1.0) * price.value * 3600.0 * case.economics.hours
            yield Simpler(simpler.saving - bought, simpler, "the wash used once")


def _with_strippers(routing: Routing) -> Iterator[Simpler]:
    """A column with little reflux needs no condenser, if its vapour can go to a decanter's cooler or to a column."""
    for takes_vapor, how in ((_is_decanted, "no reflux"), (_is_distilled_again, "vapour passed on")):
        columns, routes, saving = dict(routing.case.columns), routing.routes, 0.0
        for unit, column in routing.case.columns.items():
            if column.condenser == "total" and len(column.distillate) == 1 and takes_vapor(routing.case, column):
                above = min(route.stage for route in routes if routing.target(route) == unit) - 1
                stages, cut = max((column.stages or 0) - above, _LEAST_STAGES), column.specifications[1:]
                columns[unit] = replace(column, condenser="none", stages=stages, specifications=cut, liquid_guess={})
                routes = tuple(r._replace(stage=r.stage - above) if routing.target(r) == unit else r for r in routes)
                saving += _CONDENSING * routing.cost_of([unit])
        yield Simpler(saving, replace(routing, case=replace(routing.case, columns=columns), routes=routes), how)


def _is_decanted(case: Case, column: Column) -> bool:
    onward, reflux = case.unit_operations.get(column.distillate[0]), column.specifications[0].value
    return bool(onward and onward.type == "decanter" and not column.pressure_range and reflux < _LITTLE_REFLUX)


def _is_distilled_again(case: Case, column: Column) -> bool:
    onward, reflux = case.columns.get(column.distillate[0]), column.specifications[0].value
    is_downhill = onward and (onward.pressure or 0.0) <= (column.pressure or 0.0)
    return bool(onward and onward.condenser == "total" and is_downhill and reflux < _NO_REFLUX)


CHANGES = _without_a_column, _with_a_stream_returned, _with_a_fresh_wash, _with_strippers, _without_a_dry_branch
