"""An optimized flowsheet with some of its streams sent elsewhere, and without the units that nothing reaches then.

Each unit is taken to part each component as it did, which gives the new flows, a rough cost, and a start for the
optimizer.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from costing.bases import annual_share
from flowsheets.graph import MAIN, Connection
from seqopt.case.compiler.graph import flowsheet_of
from seqopt.case.model import Branch, Case, Column, Feed, Guess, InnerStream, Specification, UnitOperation
from seqopt.numerics.jit import Floats
from seqopt.results.outcome import Outcome
from seqopt.synthesis.job import Job
from seqopt.synthesis.writing import inlet_at
from seqopt.thermo.constants import KMOL_H

_SCALE = np.array([0.4, 0.9])  # the powers of its load with which a unit's capital and running cost rise
_MOST_GROWTH = 4.0  # of any unit's feed
_TRACE_OF_SOLVENT = 0.02


class Route(NamedTuple):
    """A feed, which has no `source`, or one branch of an outlet."""

    source: str | None
    port: str  # or the name of the feed
    place: str  # as a case names it: a unit, a recycle or a product
    flows: Floats
    stage: int = 0  # on which it enters a column


@dataclass(frozen=True, eq=False)
class Routing:
    """`case` is rated as the optimum of the flowsheet came out; the `routes` may have been changed since."""

    job: Job
    case: Case
    routes: tuple[Route, ...]
    costs: Mapping[str, Floats]  # USD/yr of each unit in the optimum, for capital and for running
    loads: Mapping[str, Floats]  # what each unit is fed there
    made: Mapping[tuple[str, str], Floats]  # and what it makes, by port

    @classmethod
    def of(cls, job: Job, case: Case, outcome: Outcome) -> Routing:
        flowsheet, streams, routes = flowsheet_of(case), outcome.streams or {}, []
        for stream in flowsheet.streams:
            found = streams[stream.name]
            flows = found.flow_kmol_h / KMOL_H * np.array([found.x[name] for name in case.names])
            column = case.columns.get(stream.target or "")
            stage = column.feed_stages.get(stream.name, 0) if column else 0
            routes.append(Route(stream.source, stream.outlet or stream.name, _place(stream), flows, stage))
        items, share = outcome.cost.items if outcome.cost else (), annual_share(case.economics)
        costs = {unit: np.zeros(2) for unit in flowsheet.units}
        for item in (item for item in items if item.unit in costs):
            costs[item.unit] += share * item.capital_USD, item.operating_USD_yr
        loads = {unit: sum(routes[at].flows for at in flowsheet.inlet_positions[unit]) for unit in flowsheet.units}
        made: dict[tuple[str, str], Floats] = {}
        for route in (route for route in routes if route.source):
            made[str(route.source), route.port] = made.get((str(route.source), route.port), 0.0) + route.flows
        return cls(job, case, tuple(routes), costs, loads, made)  # type: ignore[arg-type]

    def target(self, route: Route) -> str | None:
        """The unit that it enters."""
        recycle = self.case.recycles.get(route.place)
        unit = recycle.to.column if recycle else inlet_at(route.place).column
        return unit if unit in self.costs else None

    def leaving(self, unit: str | None, port: str) -> list[Route]:
        """The branches of one outlet."""
        return [route for route in self.routes if route[:2] == (unit, port)]

    def is_makeup(self, route: Route) -> bool:
        return route.source is None and self.case.feeds[route.port].flow is None

    def holds_solvent(self, route: Route) -> bool:
        return bool(route.flows[len(self.job.case.names) :].sum() > _TRACE_OF_SOLVENT * route.flows.sum())

    def needs(self, unit: str) -> bool:
        """Whether it takes a make-up or an upper feed, or has a solvent to recover."""
        recycles = self.case.recycles
        return any(
            self.is_makeup(r) or self.holds_solvent(r) or (r.place in recycles and recycles[r.place].to.upper)
            for r in self.routes
            if self.target(r) == unit
        )

    @cached_property
    def units(self) -> list[str]:
        """Those that the feed reaches, in their old order."""
        reached = {self.target(route) for route in self.routes if route.source is None and not self.is_makeup(route)}
        for _ in self.costs:
            reached |= {self.target(route) for route in self.routes if route.source and route.source in reached}
        return [unit for unit in self.costs if unit in reached]

    def balanced(self, merged: Mapping[str, str] | None = None) -> Routing | None:
        """With its new flows. A unit that has `merged` with another parts its feed as both did together.

        None where a product or a solvent's loop is lost, or something gathers in a loop.
        """
        index = {unit: at for at, unit in enumerate(self.units)}
        routes = [route for route in self.routes if route.source is None or route.source in index]
        if any(route.source is None and self.target(route) not in index for route in routes):
            return None
        shares = np.array([self._share(route, (merged or {}).get(route.source or "")) for route in routes])
        passed, fed = np.zeros((shares.shape[1], len(index), len(index))), np.zeros((shares.shape[1], len(index), 1))
        for route, share in zip(routes, shares, strict=True):
            if (target := self.target(route)) and route.source:
                passed[:, index[target], index[route.source]] += share
            elif target:
                fed[:, index[target], 0] += route.flows
        loads = np.linalg.solve((1.0 + 1e-12) * np.eye(len(index)) - passed, fed)[:, :, 0].T
        is_solvent = np.arange(shares.shape[1]) >= len(self.job.case.names)  # what circulates of it is chosen freely
        routes = [
            route._replace(flows=np.where(is_solvent, route.flows, share * loads[index[route.source]]))
            if route.source
            else route
            for route, share in zip(routes, shares, strict=True)
        ]
        found = replace(self, routes=tuple(routes))
        is_whole = {*self.job.products} <= {route.place for route in routes}
        return found if is_whole and all(0.0 < found.growth(unit) < _MOST_GROWTH for unit in index) else None

    def _share(self, route: Route, other: str | None) -> Floats:
        """Of each component that its source is fed."""
        if route.source is None:
            return 0.0 * route.flows
        made, load = self.made[route.source, route.port], self.loads[route.source]
        if other:
            made, load = made + self.made[other, route.port], load + self.loads[other]
        outlet = sum(own.flows.sum() for own in self.leaving(route.source, route.port))
        return made / np.maximum(load, 1e-300) * route.flows.sum() / max(outlet, 1e-300)

    def growth(self, unit: str) -> float:
        """Of its feed."""
        return float(sum(r.flows.sum() for r in self.routes if self.target(r) == unit) / self.loads[unit].sum())

    @property
    def saving(self) -> float:
        """In USD/yr, roughly."""
        return self.cost_of(self.costs) - sum(self.costs[unit] @ self.growth(unit) ** _SCALE for unit in self.units)

    def cost_of(self, units: Iterable[str]) -> float:
        return float(sum(self.costs[unit].sum() for unit in units))

    def reaching(self, product: str) -> Floats:
        return np.sum([route.flows for route in self.routes if route.place == product], axis=0)

    @cached_property
    def new_names(self) -> dict[str, str]:
        """Its columns are numbered without gaps."""
        columns = (unit for unit in self.units if unit in self.case.columns)
        return {unit: unit for unit in self.units} | {u: self.job.column_name(k) for k, u in enumerate(columns, 1)}

    def written(self, name: str) -> Case:
        """As a case that is rated, with a guess of every inner stream."""
        old, names = self.case, self.new_names
        places = {route.place for route in self.routes}
        ends = {route.place: route.flows for route in self.routes if route.place in old.recycles}
        case = replace(
            old,
            name=name,
            feeds={r.port: self._feed(r) for r in self.routes if r.source is None},
            columns={names[u]: self._column(u) for u in self.units if u in old.columns},
            unit_operations={u: self._operation(u) for u in self.units if u in old.unit_operations},
            products={key: product for key, product in old.products.items() if key in places},
            recycles={
                key: replace(
                    recycle,
                    to=inlet_at(self._renamed(str(recycle.to))),
                    flow=float(ends[key].sum()),
                    guess=self._named(ends[key] / ends[key].sum()),
                    range=recycle.range
                    and (min(recycle.range[0], ends[key].sum()), max(recycle.range[1], ends[key].sum())),
                )
                for key, recycle in old.recycles.items()
                if key in ends
            },
            streams={},
        )
        routes = {(names.get(r.source or ""), r.port, self._renamed(r.place)): r for r in self.routes}
        flowsheet = flowsheet_of(case)
        own = {s.name: routes[s.source, s.outlet or s.name, _place(s)] for s in flowsheet.streams}
        stated = {key for key, feed in case.feeds.items() if feed.flow is not None}
        inner = (s.name for s in flowsheet.streams if s.target and not s.recycle and s.name not in stated)
        return replace(
            case,
            columns={
                key: replace(column, feed_stages={s.name: own[s.name].stage for s in flowsheet.inlets(key)})
                for key, column in case.columns.items()
            },
            streams={key: InnerStream(guess=Guess(self._named(own[key].flows))) for key in inner},
        )

    def _named(self, flows: Floats) -> dict[str, float]:
        return {name: flow for name, flow in zip(self.case.names, flows.tolist(), strict=True) if flow > 0.0}

    def _renamed(self, place: str) -> str:
        unit = inlet_at(place).column
        return self.new_names[unit] + place.removeprefix(unit) if unit in self.new_names else place

    def _feed(self, route: Route) -> Feed:
        """Without a column there is no optimizer to find the flow of a wash, so it stays."""
        feed = replace(self.case.feeds[route.port], to=inlet_at(self._renamed(route.place)))
        return feed if {*self.units} & {*self.case.columns} else replace(feed, flow=float(route.flows.sum()))

    def _column(self, unit: str) -> Column:
        column, (top, bottom) = self.case.columns[unit], (self.leaving(unit, end) for end in ("distillate", "bottoms"))
        cut = Specification("distillate_flow", float(sum(route.flows.sum() for route in top)))
        return replace(
            column,
            distillate=tuple(self._renamed(route.place) for route in top),
            bottoms=tuple(self._renamed(route.place) for route in bottom),
            specifications=(*column.specifications[:-1], cut),
        )

    def _operation(self, unit: str) -> UnitOperation:
        own, outlets = self.case.unit_operations[unit], {}
        for port, branches in own.outlets.items():
            stated = {branch.to: branch for branch in branches if branch.kind == "fraction"}
            outlets[port] = tuple(
                replace(stated.get(route.place, Branch("")), to=self._renamed(route.place))
                for route in self.leaving(unit, port)
            )
        return replace(own, outlets=outlets)


def _place(stream: Connection) -> str:
    if stream.recycle or stream.target is None:
        return stream.product or stream.name
    return stream.target + ("" if stream.inlet == MAIN else f".{stream.inlet}")
