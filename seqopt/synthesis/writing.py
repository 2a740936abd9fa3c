"""A plan of the search as an ordinary case: rated columns, their recycles, and a guess of every inner stream."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from flowsheets.graph import MAIN, TOP, UPPER
from seqopt.case.compiler.graph import destinations, flowsheet_of
from seqopt.case.model import (
    Branch,
    Case,
    Column,
    Feed,
    Guess,
    Inlet,
    InnerStream,
    Price,
    Product,
    Recycle,
    Specification,
    UnitOperation,
)
from seqopt.economics.breakdown import CostItem, total_cost
from seqopt.numerics.jit import Floats
from seqopt.results.outcome import Outcome, SearchResult, StreamResult
from seqopt.synthesis import tasks
from seqopt.synthesis.job import Job
from seqopt.synthesis.pool import Pool, members_of
from seqopt.synthesis.search import Plan
from seqopt.synthesis.tasks import SOLVENT, Carrier, Link, Part, Step
from seqopt.thermo.constants import KMOL_H
from seqopt.units.column.results import ColumnResult, Outlet

_PURGE = 1e-4  # of a solvent's loop, where traces of solvent from upstream would gather in it
_UNPRICED_LOSS = 1e-3  # the mole fraction in the waste of a solvent that has no price to keep its loss small
_FIRST_MAKEUP = 1e-4  # of what circulates
_RANGE = 8.0  # a recycle may fall or rise by this factor


class _Branch(NamedTuple):
    place: str  # as a case names it
    flows: Floats
    stage: int = 0
    share: float | None = None


def plan_outcome(pool: Pool, plan: Plan) -> Outcome:
    """The plan's case, with the streams, columns and cost that the search found for it."""
    return _Writer(pool).outcome(plan)


def labels_by_unit(pool: Pool, plan: Plan) -> dict[str, str]:
    """The label of the step of each unit, by the name that the unit has in the plan's case."""
    writer = _Writer(pool)
    writer.write(plan, False)
    return {name: step.label for step in plan.steps for name, part in writer.parts.items() if part in step.parts}


class _Writer:
    def __init__(self, pool: Pool) -> None:
        self.pool, self.job = pool, pool.job
        self.parts: dict[str, Part] = {}
        self.outlets: dict[str, dict[str, list[_Branch]]] = {}
        self.recycles: dict[str, tuple[Recycle, int]] = {}  # each with its stage
        self.makeups: dict[str, tuple[Feed, _Branch]] = {}
        self.losses: list[CostItem] = []
        self._returns: dict[Carrier, tuple[str, bool]] = {}  # the recycle of each, and whether its loop is purged

    def _name(self, stem: str) -> str:
        return self.job.unused(stem, [*self.pool.names, *self.parts, *self.recycles, *self.makeups])

    def _add(self, part: Part) -> str:
        columns = sum(isinstance(other.unit, Column) for other in self.parts.values())
        name = self.job.column_name(columns + 1) if isinstance(part.unit, Column) else self._name(part.unit.type)
        self.parts[name] = part
        return name

    def write(self, plan: Plan, after_a_solvent: bool) -> _Branch:
        """Returns where its stream enters."""
        step = plan.step
        if step is None:
            assert plan.product is not None
            self.losses += [CostItem(plan.product, "losses", 0.0, plan.cost)] * (plan.cost > 0.0)
            return _Branch(plan.product, plan.stream.flows)
        names = [self._add(part) for part in step.parts]

        def entering(inlet: tasks.Inlet, flows: Floats) -> _Branch:
            place = names[inlet.part] + ("" if inlet.point == MAIN else f".{inlet.point}")
            return _Branch(place, flows, inlet.stage or step.parts[inlet.part].stages.get(inlet.point, 0))

        if step.entrainer:
            at, inlet, flow = step.entrainer
            decanter = step.parts[inlet.part].unit
            assert isinstance(decanter, UnitOperation)
            self._make_up(entering(inlet, flow * self.pool.unit[at]), decanter.settings.get("temperature"))
        if step.carrier:
            entry = entering(tasks.Inlet(0, UPPER if step.carrier.upper else MAIN), step.carrier.flows)
            self._recycle(plan, step.carrier, entry, after_a_solvent)
        after_a_solvent |= bool(step.carrier and step.carrier.kind == SOLVENT)
        for name, part in zip(names, step.parts, strict=True):
            self.outlets[name] = {port: [] for port in part.links}
            for port, link in ((port, link) for port, links in part.links.items() for link in links):
                self.outlets[name][port] += (
                    self._leaving(plan, step, link.to, after_a_solvent)
                    if isinstance(link.to, int)
                    else [entering(link.to, link.flows)._replace(share=link.share)]
                )
        return entering(step.entry, plan.stream.flows)

    def _leaving(self, plan: Plan, step: Step, side: int, after_a_solvent: bool) -> list[_Branch]:
        outlet, onward = step.outlets[side], plan.onward[side]
        branches = [self.write(onward, after_a_solvent)] if onward.stream.flows.any() else []
        returning = [self._returns[carrier] for carrier in outlet.returning]
        for (name, _), carrier in zip(returning, outlet.returning, strict=True):
            self._spare_the_cooler(name, carrier, step)
        branches += [_Branch(name, c.flows) for (name, _), c in zip(returning, outlet.returning, strict=True)]
        if not any(purged for _, purged in returning):
            return branches
        name = self._add(Part(UnitOperation("", "splitter"), {"to": (Link(0, outlet.flows),)}, ()))
        spent = _Branch(self.job.unused("spent solvent"), _PURGE * outlet.flows, share=_PURGE)
        self.outlets[name] = {"to": [spent, *branches]}
        return [_Branch(name, outlet.flows)]

    def _spare_the_cooler(self, name: str, carrier: Carrier, step: Step) -> None:
        """A carrier from a lower pressure may be cold enough already, and would boil if it were warmed there."""
        pressures = (part.unit.pressure for part in step.parts if isinstance(part.unit, Column))
        P = next(filter(None, pressures), None)
        if P and carrier.temperature and carrier.temperature > self.pool.boiling(carrier.members, P, carrier.flows).T:
            recycle, stage = self.recycles[name]
            self.recycles[name] = replace(recycle, temperature=None), stage

    def _recycle(self, plan: Plan, carrier: Carrier, entry: _Branch, after_a_solvent: bool) -> None:
        name, flow = self._name(carrier.kind), float(carrier.flows.sum())
        is_first = carrier.kind == SOLVENT and plan.stream.members[-1] < self.pool.fed
        bounds = (float(f"{KMOL_H * bound:.2g}") / KMOL_H for bound in (flow / _RANGE, flow * _RANGE))
        recycle = Recycle(inlet_at(entry.place), flow, tuple(bounds), guess=self._fractions(carrier.flows))  # type: ignore[arg-type]
        self.recycles[name] = replace(recycle, temperature=carrier.temperature), entry.stage
        self._returns[carrier] = name, is_first and after_a_solvent
        if is_first:
            self._make_up(entry._replace(flows=_FIRST_MAKEUP * carrier.flows), carrier.temperature)

    def _make_up(self, entry: _Branch, temperature: float | None) -> None:
        feed = Feed(inlet_at(entry.place), None, self._fractions(entry.flows), temperature=temperature)
        self.makeups[self._name("makeup")] = feed, entry

    def _fractions(self, flows: Floats) -> dict[str, float]:
        return {self.pool.names[at]: float(flows[at] / flows.sum()) for at in members_of(flows)}

    def _unit(self, name: str) -> Column | UnitOperation:
        unit, outlets = self.parts[name].unit, self.outlets[name]
        if isinstance(unit, UnitOperation):
            ranged = (0.0, 0.6) if unit.type == "decanter" else None
            ports = {
                port: tuple(
                    Branch(b.place) if b.share is None else Branch(b.place, "fraction", b.share, ranged) for b in own
                )
                for port, own in outlets.items()
            }
            return replace(unit, name=name, outlets=ports)
        return replace(unit, **{port: tuple(branch.place for branch in own) for port, own in outlets.items()})  # type: ignore[arg-type]

    def outcome(self, plan: Plan) -> Outcome:
        pool, first = self.pool, self.write(plan, False)
        added = [at for at in pool.solvents if any(entry.flows[at] for _, entry in self.makeups.values())]
        job = self.job.with_solvents([pool.specs[at] for at in added])
        units = {name: self._unit(name) for name in self.parts}
        columns = {name: unit for name, unit in units.items() if isinstance(unit, Column)}
        case = job.flowsheet(
            plan.name, columns, {name: r for name, (r, _) in self.recycles.items()}, inlet_at(first.place)
        )
        places = {branch.place for ports in self.outlets.values() for own in ports.values() for branch in own}
        prices = {pool.names[at]: Price(price) for at in added if (price := pool.solvents[at].price)}
        prices |= case.component_prices
        unpriced = {pool.names[at]: _UNPRICED_LOSS for at in added if pool.names[at] not in prices}
        wastes = {job.waste or "": Product(maximum=unpriced), self.job.unused("spent solvent"): Product()}
        case = replace(
            case,
            feeds={**case.feeds, **{name: feed for name, (feed, _) in self.makeups.items()}},
            unit_operations={name: unit for name, unit in units.items() if isinstance(unit, UnitOperation)},
            products={**job.products, **{place: waste for place, waste in wastes.items() if place in places}},
            component_prices=prices,
        )
        branches = self._branches(case, first)
        return self._screened(self._with_guesses(case, branches), branches)

    def _branches(self, case: Case, first: _Branch) -> dict[str, _Branch]:
        """For each stream, by its name in results."""
        flowsheet, branches = flowsheet_of(case), {name: entry for name, (_, entry) in self.makeups.items()}
        for name, feed in self.job.case.feeds.items():
            x = np.array([(feed.composition or {}).get(key, 0.0) for key in self.pool.names])
            branches[name] = first._replace(flows=(feed.flow or 0.0) * x)
        for name in destinations(case):
            for port, streams in flowsheet.outlets(name).items():
                for stream, branch in zip(streams, self.outlets[name][port], strict=True):
                    stage = self.recycles[stream.name][1] if stream.recycle else branch.stage
                    branches[stream.name] = branch._replace(stage=stage)
        return branches

    def _with_guesses(self, case: Case, branches: Mapping[str, _Branch]) -> Case:
        flowsheet, names = flowsheet_of(case), self.pool.names
        columns = {
            name: replace(column, feed_stages={s.name: branches[s.name].stage for s in flowsheet.inlets(name)})
            if column.stages
            else column
            for name, column in case.columns.items()
        }
        inner = (s.name for s in flowsheet.streams if s.target and not s.recycle and s.name not in self.job.case.feeds)
        flows = {
            name: {names[at]: float(branches[name].flows[at]) for at in members_of(branches[name].flows)}
            for name in inner
        }
        guesses = {name: InnerStream(guess=Guess(own)) for name, own in flows.items() if own}
        return replace(case, columns=columns, streams=guesses)

    def _screened(self, case: Case, branches: Mapping[str, _Branch]) -> Outcome:
        pool, flowsheet, streams, columns = self.pool, flowsheet_of(case), {}, dict[str, ColumnResult]()
        context, own = pool.context(members_of(pool.feed)), [pool.names.index(name) for name in case.names]
        for stream in flowsheet.streams:
            flows, column = branches[stream.name].flows, case.columns.get(stream.source or stream.target or "")
            x = dict(zip(case.names, (flows[own] / max(flows.sum(), 1e-300)).tolist(), strict=True))
            P = (column and column.pressure) or self.job.map_pressure
            mass = 3600.0 * float(flows @ pool.masses) if context.can_size else None
            streams[stream.name] = StreamResult(
                stream.source, stream.target, KMOL_H * flows.sum(), x, None, P, None, mass
            )
        for name, part in self.parts.items():
            if result := part.result:
                ends = (
                    Outlet(end.flow_kmol_h, dict.fromkeys(case.names, 0.0) | end.x)
                    for end in (result.distillate, result.bottoms)
                )
                columns[name] = replace(
                    result, distillate=next(ends), bottoms=next(ends), feed_stages=dict(case.columns[name].feed_stages)
                )
        items = [replace(item, unit=name) for name, part in self.parts.items() for item in part.items]
        recycles = {name: streams[name].flow_kmol_h for name in case.recycles}
        cost = total_cost(items, self.losses, context)
        search = SearchResult("synthesis", 0, 0.0, recycles, "rigorous")
        return Outcome("synthesize", case, streams=streams, columns=columns, cost=cost, search=search)


def inlet_at(place: str) -> Inlet:
    name, _, point = place.rpartition(".")
    return Inlet(name, point == UPPER, point == TOP) if point in (UPPER, TOP) else Inlet(place)


def restarted(case: Case, outcome: Outcome) -> Case:
    """The case of a candidate, rated and guessed as an optimization of it came out."""
    assert outcome.design and outcome.streams and outcome.columns is not None
    saved, streams, columns = outcome.design, outcome.streams, {}
    for name, column in case.columns.items():
        result, found = outcome.columns[name], saved.columns[name]
        asked = (Specification("reflux_ratio", result.reflux_ratio or 0.0),) * (column.condenser != "none")
        asked += (Specification("distillate_flow", result.distillate.flow_kmol_h / KMOL_H),)
        columns[name] = replace(
            column,
            pressure=found.pressure,
            stages=found.stages,
            feed_stages=found.feed_stages,
            specifications=asked,
            liquid_guess=found.liquid_guess,
            tried_internals=found.hardware.internals,
        )
    guesses = {
        name: InnerStream(guess=Guess({k: x * streams[name].flow_kmol_h / KMOL_H for k, x in streams[name].x.items()}))
        for name in case.streams
    }
    return replace(
        case, columns=columns, unit_operations=saved.unit_operations, recycles=saved.recycles, streams=guesses
    )


def with_pressure_ranges(job: Job, case: Case, outcome: Outcome) -> Case:
    """For a case without solvents that is rated as in this outcome."""
    pool, columns = Pool(job, []), {}
    for name, result in (outcome.columns or {}).items():
        top, bottom = (np.array([end.x[key] for key in pool.names]) for end in (result.distillate, result.bottoms))
        columns[name] = replace(case.columns[name], pressure_range=pool.pressure_range(result.P_Pa, top, bottom))
    return replace(case, columns=columns)
