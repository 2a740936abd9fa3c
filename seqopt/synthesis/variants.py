"""The variants of an optimized flowsheet that are worth optimizing, and their names."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np

from seqopt.case.compiler.graph import flowsheet_of
from seqopt.case.model import Case
from seqopt.synthesis.rerouting import Routing
from seqopt.synthesis.simplifying import CHANGES, FEWER, Simpler, at_other_pressures

_WORTH = 0.004  # of the cost
_MENDABLE = 3.0  # times a limit on an impurity or a loss: the other units may yet make up for so much
_LONG_SHOT = 0.02  # of the cost, which puts the variants at other pressures last


class Variant(NamedTuple):
    hope: float  # its rough cost
    routing: Routing
    labels: Mapping[str, str]  # of the task of each unit
    changes: tuple[str, ...]

    @property
    def outline(self) -> tuple[str, int]:
        """Its shortest name, and the number of its units. One with a change of pressure alone keeps its name."""
        return self.name(()) if self.changes[-1] else self.routing.case.name, len(self.routing.units)

    def name(self, taken: Collection[str]) -> str:
        """Its tasks, and then its changes. A column that is left out is named only if no task goes with it."""
        tasks, changes = [*dict.fromkeys(self.labels.values())], [*dict.fromkeys(self.changes)]
        short, full = (", ".join(filter(None, tasks + own)) for own in ([c for c in changes if c != FEWER], changes))
        names = (
            self.routing.case.name * (not self.changes[-1]),
            short,
            full,
            *(f"{full} ({k})" for k in range(2, len(taken) + 2)),
        )
        return next(name for name in names if name and name not in taken)


def variants(routing: Routing, cost: float, labels: Mapping[str, str], changes: tuple[str, ...] = ()) -> list[Variant]:
    """Those that may cost less than the optimum and still meet its specifications."""
    found = {(one.how, frozenset(r[:3] for r in one.routing.routes)): one for way in CHANGES for one in way(routing)}
    simpler = [one for one in found.values() if one.saving > _WORTH * cost and _is_near_its_limits(one.routing)]
    simpler += [Simpler(-_LONG_SHOT * cost, moved, "") for moved in at_other_pressures(routing)]
    return [
        Variant(cost - saving, own, {new: labels.get(old, "") for old, new in own.new_names.items()}, (*changes, how))
        for saving, own, how in simpler
    ]


def layout(case: Case) -> frozenset:
    """What two flowsheets share if they differ only in their sizes and flows."""
    columns = ((name, column.condenser, column.pressure) for name, column in case.columns.items())
    return frozenset([*flowsheet_of(case).streams, *columns, *case.names])


def _is_near_its_limits(routing: Routing) -> bool:
    job, fed = routing.job, len(routing.job.case.names)
    masses = np.array([component.molar_mass or 1.0 for component in job.mixture.components])
    for name, product in job.products.items():
        flows, own = routing.reaching(name)[:fed], np.array([owner == name for owner in job.owners])
        amounts, purity = flows * masses**product.by_mass, product.cut_purity or min(product.purity.values(), default=0)
        lost, spare = 1.0 - flows[own].sum() / job.feed[own].sum(), 1.0 - min(product.recovery.values(), default=0.9)
        if amounts[~own].sum() > _MENDABLE * (1.0 - purity) * amounts.sum() or lost > _MENDABLE * spare:
            return False
    return True
