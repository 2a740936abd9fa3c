"""A design: a flowsheet with a unit on every node, and all that is asked of its streams. It is in SI units."""

from __future__ import annotations

import functools
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from flowsheets.graph import Flowsheet
from flowsheets.model import FlowsheetModel
from flowsheets.specifications import RECOVERY, Limit, StreamSpec
from flowsheets.stream import PROPERTIES
from flowsheets.unit import Freedom, Variable
from seqopt.economics.heat.network import HeatRequest, Network
from seqopt.economics.materials import DISPOSAL, Charge
from seqopt.numerics.jit import Floats
from seqopt.units.base import ProcessUnit, Request
from seqopt.units.context import Context

_contracted = functools.lru_cache(maxsize=256)(Flowsheet.contracted)
_FEED_WEIGHT, _COST_WEIGHT = 0.4, 0.002


@dataclass(frozen=True)
class Stated(StreamSpec):
    """What a case says of a stream, or of a product that several streams make up."""

    binding: bool = False  # a simulation must reach its flow; that of a recycle may be only a start
    azeotrope: tuple[int, ...] = ()  # its composition is near that of these components' azeotrope
    guess: tuple[float, ...] | None = None  # a composition from which its loop starts
    guessed_flow: float | None = None
    purity: Limit | None = None  # that of its main component


@dataclass(frozen=True, eq=False)
class Design(FlowsheetModel):
    """Every outlet has one stream: where a case has branches or a recycle's `temperature`, there is a hidden unit."""

    context: Context
    visible: Flowsheet  # as the case and the results have it
    stated: Mapping[str, Stated]
    limits: tuple[Limit, ...]
    charges: tuple[Charge, ...] = ()
    heat: HeatRequest = field(default_factory=HeatRequest)
    network: Network = field(default_factory=Network)  # the matches in force, which are put on a steady state
    effort: float = np.inf  # that its optimization may spend on alternatives; see `Effort`
    is_draft: bool = False  # its optimization ends with the stages rounded, and their neighbours are not searched

    def variables(self, freedom: Freedom) -> list[Variable]:
        return super().variables(freedom) + (self.network.variables() if freedom == Freedom.DESIGN else [])

    def moved(self, steps: Mapping[str, Mapping[str, float]]) -> Design:
        moved = super().moved(steps)
        return replace(moved, units=_following(moved.units), network=self.network.moved(steps.get("", {})))

    def with_units(self, new: Mapping[str, ProcessUnit]) -> Design:
        if all(unit is self.units[name] for name, unit in new.items()):
            return self
        return replace(self, units=_following({**self.units, **new}))

    def with_rated(self, names: Iterable[str]) -> Design:
        """With these units specified by what is asked of their outlets."""
        return self.with_units({name: self.units[name].rated(self.requests(name)) for name in names})

    def feed_rows(self) -> Floats:
        """A row for every stream, with only the feeds filled in."""
        streams = np.zeros((len(self.flowsheet.streams), self.count + PROPERTIES))
        for at in self.flowsheet.feed_positions:
            streams[at] = self.units[self.flowsheet.streams[at].node].solve(streams[:0], None).outlets[0]
        return streams

    def objective(self, cost: Floats, flows: Floats) -> Floats:
        """What an optimizer minimizes, over a batch: ln cost; or, where feeds are scalable, minus ln of their flow.

        A little of the cost stays, to settle whatever does not limit the throughput.
        """
        flowsheet, ln_cost = self.flowsheet, np.log(cost + 1e-9)
        fed = [at for at in flowsheet.feed_positions if self.units[flowsheet.streams[at].node].scalable]
        return _COST_WEIGHT * ln_cost - _FEED_WEIGHT * np.log(flows[:, fed].sum(axis=(1, 2))) if fed else ln_cost

    @property
    def needs_design(self) -> bool:
        return any(unit.needs_design for unit in self.units.values())

    @property
    def is_rated(self) -> bool:
        return all(unit.is_rated for unit in self.units.values())

    @property
    def is_guessed(self) -> bool:
        """Whether it is rated and has a guess of every inner stream, beyond the tears that a saved design guesses."""
        inner = {s.name for s in self.visible.streams if s.source and s.target}
        guessed = {name for name, stated in self.stated.items() if stated.guess}
        return self.is_rated and inner <= guessed and bool(inner - {*self.flowsheet.tears})

    @property
    def makeup_feeds(self) -> list[int]:
        """The feeds that have a composition and no flow, beside some feed that has a flow."""
        stated = {at: self.stated[self.flowsheet.streams[at].name] for at in self.flowsheet.feed_positions}
        if not any(feed.flow for feed in stated.values()):
            return []
        return [at for at, feed in stated.items() if feed.flow is None and feed.composition]

    @property
    def needs_start_up(self) -> bool:
        """Whether a column feeds a decanter, so that no linear mass balance can tell the flows."""
        decanters = [name for name in self.flowsheet.units if self.units[name].parts_liquids]
        units = list(decanters)
        for unit in units:
            units += [s.source for s in self.flowsheet.inlets(unit) if s.source and s.source not in units]
        return any(self.units[name].section == "columns" for name in units)

    @property
    def has_open_loop(self) -> bool:
        """Whether there is a loop and no recycle, and all feeds are known: the optimizer finds its flow."""
        streams, feeds = self.flowsheet.streams, self.flowsheet.feeds
        known = all(self.stated[feed.name].flow is not None for feed in feeds)
        return bool(self.flowsheet.tears) and known and not any(stream.recycle for stream in streams)

    @functools.cached_property
    def circulating(self) -> frozenset[str]:
        """The units that are in a loop with a decanter."""
        loops = (block.units for block in self.flowsheet.blocks if block.tears)
        return frozenset(name for loop in loops if any(self.units[u].parts_liquids for u in loop) for name in loop)

    @functools.cached_property
    def transparent(self) -> frozenset[str]:
        """The units that the mass balance looks through. Feeds and recycles keep their own ends."""
        inlets = self.flowsheet.inlets
        single = (
            name for name in self.flowsheet.units if self.units[name].keeps_composition and len(inlets(name)) == 1
        )
        return frozenset(name for name in single if inlets(name)[0].source and not inlets(name)[0].recycle)

    @property
    def balance_graph(self) -> tuple[Flowsheet, list[list[int]]]:
        """The flowsheet without those units, and for each stream the streams of that flowsheet whose sum it is."""
        return _contracted(self.flowsheet, self.transparent)

    def expanded(self, flows: Floats) -> Floats:
        """The flows of all streams, from those of the mass balance."""
        return np.array([flows[members].sum(axis=0) for members in self.balance_graph[1]])

    def is_designed_for(self, limit: Limit) -> bool:
        """Whether the mass balance can meet a limit, because the specifications set the split of a unit upstream."""
        nodes = [self.flowsheet.streams[at].node for at in self.flowsheet.positions(limit.product)]
        for node in nodes:
            if self.units[node].needs_design:
                return True
            nodes += {self.flowsheet.streams[at].node for at in self.flowsheet.inlet_positions[node]} - {*nodes}
        return False

    def makers(self, name: str) -> list[str]:
        """The units of the mass balance that a stream or a product comes from."""
        graph, members = self.balance_graph
        return list(dict.fromkeys(graph.streams[members[at][0]].node for at in self.flowsheet.positions(name)))

    def finds_recovery(self, limit: Limit) -> bool:
        """Whether this is a recovery that the optimizer needs no assumption for: a price weighs the loss, or the
        product's purity fixes it, as it does in a column with no condenser or no reboiler."""
        if limit.kind != RECOVERY:
            return False
        lone = all(self.units[name].is_one_ended and name not in self.looped for name in self.makers(limit.product))
        return lone or self.is_priced(limit)

    def is_priced(self, limit: Limit) -> bool:
        """Whether the cost counts what a product loses of these components."""
        return any(
            c.product == limit.product if c.name == DISPOSAL else c.prices[list(limit.components)].any()
            for c in self.charges
        )

    @property
    def looped(self) -> set[str]:
        return {name for block in self.flowsheet.blocks if block.tears for name in block.units}

    def requests(self, node: str) -> list[Request]:
        return [self.request(at) for at in self.flowsheet.outlet_positions[node]]

    def request(self, at: int) -> Request:
        """What is asked of a stream, and of those that it turns into without any separation."""
        stream = self.flowsheet.streams[at]
        parts = self.requests(stream.target or "") if stream.target in self.transparent else []
        own = self.stated.get(stream.name) or StreamSpec(stream.name)
        flow, by_mass, bounds = own.flow, own.by_mass, own.range
        if flow is None and len(parts) == 1:
            _, flow, by_mass, bounds, *_ = parts[0]
        elif flow is None and parts and all(p.flow is not None and p.by_mass == parts[0].by_mass for p in parts):
            flow, by_mass = sum(part.flow or 0.0 for part in parts), parts[0].by_mass
        product = self.stated.get(stream.product or "")
        return Request(
            stream.name,
            flow,
            by_mass,
            bounds,
            stream.recycle or at in self.tears or bool(parts and all(part.recycled for part in parts)),
            product.purity if product else next((part.purity for part in parts if part.purity), None),
            any(makeup.stream == at for makeup in self.makeups) or any(part.made_up for part in parts),
            stream.source in self.circulating,
            bool(self.makeup_feeds and stream.target and self.units[stream.target].parts_liquids)
            or any(part.entrained for part in parts),
        )


def _following(units: Mapping[str, Any]) -> dict[str, ProcessUnit]:
    """A feed that states no pressure, or the far side of a wall, keeps that of the unit which it follows."""
    kept = dict(units)
    for name, unit in kept.items():
        if getattr(unit, "follows", None) and (P := kept[unit.follows].inlet_pressure) != unit.pressure:
            kept[name] = replace(unit, pressure=P)
    return kept
