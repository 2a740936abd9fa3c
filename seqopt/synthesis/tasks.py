"""What the search is made of: streams, the tasks that could be done with one, and the steps that these turn out to be.

A *task* is a cheap proposal with a rough cost. Working it out on real columns gives a *step*: a few units, and the
streams that leave them. A *carrier* is a stream that is mixed in to make a split possible, and that comes back from
further on: a solvent, some of the products, or an azeotrope.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from flowsheets.graph import MAIN
from seqopt.case.model import Column, UnitOperation
from seqopt.economics.breakdown import CostItem
from seqopt.numerics.jit import Floats
from seqopt.synthesis.pool import Members, Pool, members_of
from seqopt.units.column.results import ColumnResult

if TYPE_CHECKING:
    from seqopt.synthesis.estimates import Estimator

SOLVENT, HEAVIES, LIGHTS, AZEOTROPE, WASH = "solvent", "heavies", "lights", "azeotrope", "wash"


@dataclass(frozen=True, eq=False)
class Carrier:
    kind: str
    flows: Floats
    tolerance: float  # the flow of impurities with which it may come back
    upper: bool = False  # it enters above the feed
    temperature: float | None = None  # to which it is cooled
    pressure: float | None = None  # of the column that gives an azeotrope back

    @cached_property
    def members(self) -> Members:
        return members_of(self.flows)


@dataclass(frozen=True, eq=False)
class Stream:
    """Its flows leave out the traces that sharp splits let through."""

    net: Floats  # without the carriers
    carriers: tuple[Carrier, ...] = ()
    done: frozenset[str] = frozenset()  # kinds of task that left it with these same components, and are not repeated
    fresh: bool = False
    temperature: float | None = None  # None: it boils

    @cached_property
    def flows(self) -> Floats:
        return sum((carrier.flows for carrier in self.carriers), self.net)

    @cached_property
    def members(self) -> Members:
        return members_of(self.flows)

    @cached_property
    def key(self) -> tuple:
        """Streams that differ by under about a percent in each flow are taken as the same, unless they carry."""
        return np.rint(100.0 * np.log(self.net + 1e-30)).tobytes(), self.carriers, self.done, self.fresh

    @cached_property
    def kind(self) -> tuple:
        """What it shares with streams that differ only in their flows."""
        return self.members, tuple(carrier.members for carrier in self.carriers)

    @property
    def returning(self) -> tuple[Carrier, ...]:
        """The carriers that are alone in it, and so go back from here."""
        alone = (carrier for carrier in self.carriers if carrier.members == self.members)
        return tuple(carrier for carrier in alone if carrier.kind != AZEOTROPE or not self.net.any())

    @property
    def onward(self) -> Stream:
        returning = self.returning
        return replace(self, carriers=tuple(c for c in self.carriers if c not in returning)) if returning else self


class Inlet(NamedTuple):
    """A place within a step."""

    part: int
    point: str = MAIN
    stage: int = 0  # 0: the usual one of that point


class Link(NamedTuple):
    """A stream from a part of a step: to another part, or to the outlet of the step with this number."""

    to: Inlet | int
    flows: Floats
    share: float | None = None  # of its port, for the optimizer to change; None for all that is left


@dataclass(frozen=True, eq=False)
class Part:
    """One unit. A column is rated; its destinations and feed stages are filled in when the case is written."""

    unit: Column | UnitOperation
    links: Mapping[str, tuple[Link, ...]]  # by port
    items: tuple[CostItem, ...]
    stages: Mapping[str, int] = field(default_factory=dict)  # of each point of entry
    result: ColumnResult | None = None


@dataclass(frozen=True, eq=False)
class Step:
    label: str  # empty for one that goes without saying, such as the recovery of a solvent
    cost: float
    parts: tuple[Part, ...]
    outlets: tuple[Stream, ...]
    entry: Inlet = Inlet(0)  # noqa: RUF009
    carrier: Carrier | None = None  # that joins the first part
    entrainer: tuple[int, Inlet, float] | None = None  # that circulates within it; the place and flow of its make-up
    # A step that is only estimated can be started up, which takes long, and gives it rated columns or a reason.
    started: Callable[[], Step | str] | None = None


class Task(NamedTuple):
    label: str
    estimate: float
    outlets: tuple[Stream, ...]  # roughly
    work_out: Callable[[], Step | str]  # the step, or why there is none
    entrains: bool = False  # a solvent circulates within it, and so is in none of its outlets


Generator = Callable[["Estimator", Stream], Iterable[Task]]


def parted(stream: Stream, top: Floats, kind: str = "") -> tuple[Stream, Stream] | None:
    """The stream as `top` and the rest. None unless each carrier stays whole on one side."""
    sides, carried = [top.copy(), stream.flows - top], ([], [])  # type: tuple[list[Floats], tuple[list, list]]
    for carrier in stream.carriers:
        side = next((k for k in (1, 0) if (sides[k] >= (1.0 - 1e-9) * carrier.flows).all()), None)
        if side is None:
            return None
        sides[side] = sides[side] - carrier.flows
        carried[side].append(carrier)
    ends = [
        Stream(np.where(net > 1e-9 * stream.flows, net, 0.0), tuple(own))
        for net, own in zip(sides, carried, strict=True)
    ]
    first, second = (replace(e, done=stream.done | {kind}) if e.members == stream.members else e for e in ends)
    return first, second


def destination(pool: Pool, stream: Stream) -> tuple[str, float] | None:
    """The product or the waste that a stream is as it stands, with the yearly cost of what is lost in it."""
    flows, job = stream.net, pool.job
    if stream.carriers:
        return None
    for name in dict.fromkeys(job.owners[at] for at in np.argsort(-flows[: pool.fed]) if flows[at] > 0.0):
        if name is None:
            continue
        own = pool.members(name)
        others = np.where(np.isin(range(flows.size), own), 0.0, flows)
        room = np.maximum(flows[own], 0.5 * pool.feed[own]) @ np.minimum(pool.tolerated[own], 1e12)
        if (others / room).sum() <= 0.95 and (others <= pool.spare).all():
            return name, float(others @ pool.prices)
    if job.waste and (flows <= 0.6 * pool.spare).all():
        return job.waste, float(flows @ pool.prices)
    return None


def names_of(pool: Pool, members: Iterable[int]) -> str:
    return "+".join(pool.names[at] for at in pool.by_boiling_point(members))
