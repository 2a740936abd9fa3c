"""The components that a search works with: those of the feed, and then the solvents that may be added.

Flows are arrays over all of them. Phase equilibrium is worked out on the mixture of only those that a task holds, which
is smaller, and needs no test for a second liquid unless these components can form one.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from costing.utilities import ladder, limit_of
from seqopt.errors import SeqoptError
from seqopt.numerics.jit import Floats
from seqopt.residue_maps.map import DistillationMap, distillation_map
from seqopt.synthesis.catalogue import Solvent
from seqopt.synthesis.job import Job
from seqopt.thermo.build import build_mixture
from seqopt.thermo.equilibrium import boiling_ln_k, bubble_points
from seqopt.thermo.mixture import Mixture
from seqopt.thermo.spec import PairSpec, ThermoSpec
from seqopt.units.column.pressure import auto_pressure, critical_limit, pressure_for
from seqopt.units.column.specification import Column
from seqopt.units.context import Context

Members = tuple[int, ...]

_COOLED = 313.15  # K, to which cooling water brings a liquid
_SWING = (0.1e5, 10e5)  # Pa: the widest pressure swing that `pressures: auto` starts from
_PRESSURE_RANGE, _DEEPEST_VACUUM = (0.15, 10.0), 3e3  # with `pressures: auto`: times that of the search; Pa
_UNDER_PRESSURE = 2e5  # Pa; a column that starts below this may go to the deepest vacuum
_CLEAR = 8.0  # K kept clear of a limit of temperature, for the pressure drop and for impurities


class Boiling(NamedTuple):
    T: float
    ln_K: Floats  # over the pool; zero for components that were not asked for


def members_of(flows: Floats) -> Members:
    return tuple(np.flatnonzero(flows > 0.0).tolist())


class Pool:
    def __init__(self, job: Job, solvents: Sequence[Solvent]) -> None:
        self.job, self.fed = job, len(job.case.names)
        self.solvents = dict(enumerate(solvents, self.fed))
        self.specs = (*job.case.components, *(solvent.spec for solvent in solvents))
        self.names = tuple(spec.name for spec in self.specs)
        self.feed = np.append(job.feed, np.zeros(len(solvents)))
        self.unit = np.eye(len(self.names))
        self._full = {at: job.with_solvent(solvent.spec).mixture for at, solvent in self.solvents.items()}
        self.pures = (*job.mixture.pures, *(mixture.pures[-1] for mixture in self._full.values()))
        components = (*job.mixture.components, *(mixture.components[-1] for mixture in self._full.values()))
        self.masses = np.array([component.molar_mass or 1.0 for component in components])
        self.effort = 0.0  # the work done so far, in about the seconds that it takes; it does not depend on a clock
        self.context = functools.cache(self._context)
        self.one_liquid = functools.cache(self._one_liquid)
        self.swing_pressures = functools.cache(self._swing_pressures)
        self._boiling: dict[tuple, Boiling] = {}

    def thermo(self, members: Members) -> ThermoSpec:
        """That of the case, for a part of its components."""
        spec, names = self.job.case.thermo, {self.names[at] for at in members}
        whole = self._full.get(members[-1], self.job.mixture)
        pairs = {frozenset(pair.components): pair for pair in spec.pairs}
        for pair in whole.pairs if spec.tie_lines else ():  # tie lines move the parameters of all their three pairs
            pairs[frozenset(pair.components)] = PairSpec(pair.components, "aspen", **pair.parameters)  # type: ignore[arg-type]
        return replace(
            spec, model=whole.model, pairs=tuple(p for key, p in pairs.items() if key <= names), tie_lines=()
        )

    def _context(self, members: Members) -> Context:
        mixture = build_mixture(tuple(self.specs[at] for at in members), self.thermo(members))
        return Context(mixture, self.job.case.economics, np.full(len(members), 1.0 / len(members)))

    def _one_liquid(self, members: Members) -> Mixture:
        return replace(self.mixture(members), splitting=None)

    def mixture(self, members: Members) -> Mixture:
        return self.context(members).mixture

    def spread(self, members: Members, values: Floats) -> Floats:
        """Values over some members, as values over the pool."""
        whole = np.zeros((*values.shape[:-1], len(self.names)))
        whole[..., members] = values
        return whole

    def boiling(self, members: Members, P: float, flows: Floats) -> Boiling:
        x = flows[None, members] / flows.sum()
        key = members, P, x.round(7).tobytes()
        if key not in self._boiling:
            fluid, x = self.mixture(members).fluid, np.ascontiguousarray(x)
            T, ln_K = bubble_points(fluid, P, x)[0][0], boiling_ln_k(fluid, P, x)[0]
            self._boiling[key] = Boiling(float(T), self.spread(members, ln_K))
            self.effort += 1e-4
        return self._boiling[key]

    def map(self, members: Members, P: float) -> DistillationMap | None:
        """None at a pressure at which one of the components cannot boil."""
        try:
            return distillation_map(self.mixture(members), P)
        except SeqoptError:
            return None

    def boiling_point(self, at: int) -> float:
        """For ordering. Without a vapour pressure it is the place in the list."""
        return self.pures[at].boils_at(self.job.map_pressure) if self.pures[at].vapor_pressure else float(at)

    def by_boiling_point(self, members: Iterable[int]) -> list[int]:
        return sorted(members, key=self._boiling_points.__getitem__)

    @functools.cached_property
    def _boiling_points(self) -> list[float]:
        return [self.boiling_point(at) for at in range(len(self.names))]

    @functools.cached_property
    def reach(self) -> tuple[float, float, float]:
        """The coldest that the cheapest coolant serves, the coldest of any, and the hottest of any heating medium."""
        economics = self.job.case.economics
        cold, hot = (
            [limit_of(economics.utilities[at], economics.approach_K) for at in ladder(economics.utilities, heats)]
            for heats in (False, True)
        )
        return (cold[0], cold[-1], hot[-1]) if cold and hot else (_COOLED, 0.0, math.inf)

    @property
    def cooled(self) -> float:
        """The temperature of a cold decanter, and the lowest of a solvent."""
        return max(_COOLED, self.reach[0])

    def hottest(self, bottom: Floats) -> float | None:
        """The greatest temperature of a reboiler with these bottoms."""
        least = min(self._solvent_limit(bottom), self.job.case.max_bottom_temperature or math.inf)
        return least if least < math.inf else None

    def _solvent_limit(self, bottom: Floats) -> float:
        return min((solvent.hottest for at, solvent in self.solvents.items() if bottom[at] > 0.0), default=math.inf)

    def column(self, P: float | None, bottom: Floats, **settings: object) -> Column:
        column = self.job.column((), (), P)
        return replace(column, max_bottom_temperature=self.hottest(bottom), **settings)  # type: ignore[arg-type]

    def pressures(self, top: Floats, bottom: Floats) -> list[float]:
        """Those that a column with these products may have. With `auto`, also the vacuum that the coolant allows."""
        stated = [P for P in self.job.pressures if P is not None]
        if stated and (self.job.specification.pressures or not self._overheats_a_solvent(bottom, stated[0])):
            return stated
        mixture = self.mixture(members := members_of(top + bottom))
        x, column = [flows[list(members)] / flows.sum() for flows in (top, bottom)], self.column(None, bottom)
        if hottest := column.max_bottom_temperature:
            column = replace(column, max_bottom_temperature=hottest - _CLEAR)
        try:
            usual = float(f"{auto_pressure(mixture, x[0], x[1], column, self.job.case.economics):.6g}")
        except SeqoptError:
            return []
        if not (self.job.specification.auto_pressures and mixture.has_temperature):
            return [usual]
        low = max(float(f"{pressure_for(mixture, x[0], self.reach[0] + 1.5 * _CLEAR):.2g}"), _SWING[0])
        return [usual, low] if low < 0.7 * usual else [usual]

    def pressure_range(self, P: float, top: Floats, bottom: Floats) -> tuple[float, float] | None:
        """Within which the optimizer may move a column's pressure; None unless the `pressures` are `auto`."""
        if not self.job.specification.auto_pressures:
            return None
        mixture = self.mixture(members := members_of(top + bottom))
        critical = min(critical_limit(mixture, end[list(members)] / end.sum()) for end in (top, bottom))
        low, high = (
            _PRESSURE_RANGE[0] * P if P > _UNDER_PRESSURE else _DEEPEST_VACUUM,
            min(_PRESSURE_RANGE[1] * P, 0.8 * critical),
        )
        return min(float(f"{low:.2g}"), P), max(float(f"{high:.2g}"), P)

    def _overheats_a_solvent(self, bottom: Floats, P: float) -> bool:
        """Unless the case lists its pressures, a column may then have the vacuum that the solvent needs."""
        hottest = self._solvent_limit(bottom)
        return hottest < math.inf and hottest - _CLEAR < self.boiling(members_of(bottom), P, bottom).T

    def _swing_pressures(self, members: Members) -> list[float]:
        """Those at which the azeotropes of these components are looked at."""
        if not self.job.specification.auto_pressures:
            return [P or self.job.map_pressure for P in self.job.pressures]
        mixture, (light, *_, heavy) = self.mixture(members), np.argsort([self._boiling_points[at] for at in members])
        if not mixture.has_temperature:
            return [self.job.map_pressure]
        pure, usual = np.eye(len(members)), self.job.map_pressure
        hottest = min(self.reach[2], self.job.case.max_bottom_temperature or math.inf) - _CLEAR
        low = max(pressure_for(mixture, pure[light], self.reach[0] + 1.5 * _CLEAR), _SWING[0])
        high = min(pressure_for(mixture, pure[heavy], hottest), critical_limit(mixture, pure[heavy]))
        low, high = (float(f"{P:.2g}") for P in (low, min(high, max(_SWING[1], 3.0 * usual))))
        usual = min(usual, high)
        return [usual, *[low] * (low < 0.7 * usual), *[high] * (high > 1.5 * usual)]

    @functools.cached_property
    def tolerated(self) -> Floats:
        """[j, i]: the moles of i that the product of j may hold for each mole of j, if i is its only impurity."""
        table = np.full((len(self.names),) * 2, math.inf)
        for j, owner in enumerate(self.job.owners):
            if owner is None:
                continue
            product = self.job.products[owner]
            weights = self.masses[j] / self.masses if product.by_mass else np.ones(len(self.names))
            purity = product.cut_purity or min(product.purity.values(), default=0.0)
            most = np.array([min(product.maximum.get(name, 1.0), 1.0 - purity) for name in self.names])
            table[j] = np.where(most < 1.0, most / np.maximum(1.0 - most, 1e-12), math.inf) * weights
            table[j, self.members(owner)] = math.inf
        return table

    def members(self, product: str) -> list[int]:
        return [at for at, owner in enumerate(self.job.owners) if owner == product]

    @functools.cached_property
    def prices(self) -> Floats:
        """USD/yr for each mol/s that is lost."""
        stated, seconds = self.job.case.component_prices, 3600.0 * self.job.case.economics.hours
        prices = np.zeros(len(self.names))
        for at, name in enumerate(self.names):
            if name in stated:
                prices[at] = stated[name].value * (self.masses[at] if stated[name].by_mass else 1.0)
            elif at in self.solvents:
                prices[at] = (self.solvents[at].price or 0.0) * self.masses[at]
        return seconds * prices

    @functools.cached_property
    def spare(self) -> Floats:
        """The flow of each component that need not reach its product."""
        spare = np.full(len(self.names), math.inf)
        for at, owner in enumerate(self.job.owners):
            if owner is not None:
                spare[at] = self.feed[at] * (1.0 - self.job.products[owner].recovery.get(self.names[at], 0.75))
        return spare
