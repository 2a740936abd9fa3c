"""What follows from a rigorous solution of a column: its loads, its limits, its recheck and its result."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from costing.bases import BASES
from flowsheets.stream import ENTHALPY, FLOWS, PRESSURE
from flowsheets.unit import UnitSolution
from seqopt.errors import Infeasible, Notice, SeqoptError
from seqopt.numerics.jit import Floats
from seqopt.thermo.batches import end_properties
from seqopt.thermo.limits import two_liquids
from seqopt.thermo.models.registry import OVERFLOW_LATENT_HEAT
from seqopt.units.base import Conditions, Constraint, Request, Sizing
from seqopt.units.column.diagnostics import data_notices
from seqopt.units.column.existing import equipment_constraints, internal_stages, rated_result
from seqopt.units.column.loads import Loads
from seqopt.units.column.results import RIGOROUS, ColumnResult, StageResults
from seqopt.units.column.rigorous import mesh, recheck
from seqopt.units.column.rigorous.problem import Solution, Target
from seqopt.units.column.saving import saved_column
from seqopt.units.column.sizing import column_sizing
from seqopt.units.column.specification import Column
from seqopt.units.column.unit import ColumnUnit

STAGES = mesh.OUTLETS  # a solution's figures are the solver's, and then this
_TWO_LIQUID_EFFICIENCY, _FAIR_LAYER = 0.7, 0.05  # of the efficiency with one liquid; of the liquid on a tray
_VAPORS, _LIQUIDS = np.array([[mesh.TOP_VAPOR, mesh.BOILUP], [mesh.REFLUX, mesh.BOTTOM_LIQUID]])
_LEAST_KEY = 0.02  # of the largest difference in mole fraction between the products
_LEAST_DUTY = 0.002  # of the heat that would boil the feed, which an optimizer leaves to each exchanger


@dataclass(frozen=True, eq=False)
class SolvedColumn(ColumnUnit):
    stages: int
    points: tuple[int, ...]  # the stages of the inlets, and then of the side draws
    targets: tuple[Target, ...]
    draw_flows: tuple[float, ...]
    solver: str = "auto"
    optimized: bool = False  # its size is kept continuous, and its duties clear of zero
    with_reflux: tuple[Target, ...] = ()  # the same operation with the reflux held, for a change of stages alone

    def keys_of(self, solution: Solution) -> tuple[int, int]:
        """The user's; or else the highest boiler that the column enriches overhead, and the lowest that it does not."""
        if keys := self.keys:
            return keys
        (d, b), components = solution.outlets[:2, :-1].tolist(), self.context.mixture.components
        D, B = sum(d), sum(b)
        gains = [top / D - bottom / B for top, bottom in zip(d, b, strict=True)]
        heaviness = [c.boiling_point or (b[i] + 1e-300) / (d[i] + 1e-300) for i, c in enumerate(components)]
        lights = [i for i, gain in enumerate(gains) if gain >= min(_LEAST_KEY * max(gains), max(gains))]
        heavies = [i for i, gain in enumerate(gains) if gain <= max(_LEAST_KEY * min(gains), min(gains))]
        return max(lights, key=heaviness.__getitem__), min(heavies, key=heaviness.__getitem__)

    def loads_of(self, solution: UnitSolution) -> Loads:
        return self._loads(Conditions.of(solution))

    def _loads(self, conditions: Conditions) -> Loads:
        mixture, flows, figures = self.context.mixture, conditions.outlets[:, :, FLOWS], conditions.figures
        totals = flows[:, :2].sum(axis=2)
        x, P = flows[:, :2] / totals[:, :, None], conditions.outlets[:, :2, PRESSURE].copy()
        T, duty = figures[:, mesh.TOP_T : mesh.BOTTOM_T + 1].copy(), figures[:, mesh.CONDENSER_DUTY : mesh.TOP_T]
        keys = self.keys_of(conditions.detail)
        latent, volatility = end_properties(mixture.fluid, T, P, np.ascontiguousarray(x), np.array([keys] * len(flows)))
        if mixture.constant_overflow:
            duty = duty * latent / OVERFLOW_LATENT_HEAT
        vapor, liquid = figures[:, _VAPORS], figures[:, _LIQUIDS]
        real = self.stated.efficiency is not None
        stages = figures[:, STAGES] * self._lengthening(conditions.detail)
        feeds = conditions.inlets[0, :, FLOWS].sum(axis=1)
        fed = self.points[int((feeds >= 0.9999 * feeds.max()).argmax())]  # of equal feeds, the first
        staged = real, self.lift(conditions.inlets, P[:, :1]), conditions.detail.profile, fed, keys
        return Loads(stages, P, T, x, vapor, liquid, duty, volatility, flows.sum(axis=1), totals[:, 0], *staged)

    def _lengthening(self, solution: Solution) -> float:
        """For trays with two liquids, which are less efficient. A stated efficiency, or a cost basis's own, stands.

        A stage counts in full once its smaller liquid is a fair share, so that the cost does not jump at the binodal.
        """
        economics, layers = self.context.economics, solution.smaller_layers
        if self.stated.efficiency or economics.function or BASES[economics.basis].efficiency or layers is None:
            return 1.0
        shares = layers[solution.problem.first :][internal_stages(self.stated, solution.problem.stages)]
        wet = float(np.minimum(shares / _FAIR_LAYER, 1.0).sum())
        return 1.0 + wet * (1.0 / _TWO_LIQUID_EFFICIENCY - 1.0) / self.stages

    def refitted(self, inlets: Floats, flows: Floats, solved: UnitSolution | None) -> ColumnUnit:
        """An automatic pressure follows a change in the pressure drop."""
        unit = self if solved is None or solved.detail is None else self.fitted_to(self.loads_of(solved))
        return self if unit is self else unit.suited_to(self.context.fractions(flows))

    def sizing(self, conditions: Conditions) -> Sizing:
        return column_sizing(self.context, self.stated, self._loads(conditions))

    def constraints(self, conditions: Conditions) -> list[Constraint]:
        column, flows = self.stated, conditions.outlets[:, :, FLOWS]
        constraints, boiling = super().constraints(conditions), OVERFLOW_LATENT_HEAT * flows.sum(axis=(1, 2))
        for at, kind, absurd in (
            (mesh.CONDENSER_DUTY, column.condenser, "condenser that heats"),
            (mesh.REBOILER_DUTY, column.reboiler, "reboiler that cools"),
        ):
            if kind != "none":
                excess = 10.0 * (_LEAST_DUTY * self.optimized - conditions.figures[:, at] / boiling)
                constraints.append(Constraint("the least duty", excess, functools.partial(self._absurd, absurd)))
        for end, (key, share) in enumerate(zip(self.keys or (), column.recovery or (), strict=False)):
            constraints.append(self._recovery(flows[:, :, key], end, key, share))
        if column.existing:
            constraints += equipment_constraints(
                self.context, self.name, column, self._loads(conditions), self.optimized
            )
        return constraints

    def _absurd(self, exchanger: str) -> str:
        remedy = "Raise the reflux or the boil-up, or change the feed's state."
        return f"{self.name}: its specifications need a {exchanger}. {remedy}"

    def _recovery(self, flows: Floats, end: int, key: int, share: float) -> Constraint:
        kept, lost = flows[:, end] + 1e-300, np.delete(flows, end, axis=1).sum(axis=1) + 1e-300
        name = self.context.mixture.names[key]

        def explain() -> str:
            reached = 100.0 * kept[0] / (kept[0] + lost[0])
            return f"{self.name} recovers {reached:.6g}% of {name}, where {100.0 * share:.6g}% is asked."

        excess = np.log(share * lost / (max(1.0 - share, 5e-9) * kept))
        return Constraint(f"the recovery of {name}", excess, explain, False, ("a tenth more loss", np.log(1.1)))

    def obstacle(self, refusal: SeqoptError) -> SeqoptError | None:
        """The azeotrope that lies between the feed and a purity that is asked, unless a solvent may break it."""
        from seqopt.residue_maps.map import distillation_map
        from seqopt.residue_maps.obstacles import REMEDY, describe_point

        feed, mixture = np.array(list(refusal.data.get("feed", {}).values())), self.context.mixture
        asked = [target for target in self.targets if target.kind.endswith("purity") and feed.size]
        found = distillation_map(mixture, self.pressure, np.flatnonzero(feed).tolist()) if asked else None
        for target, point in itertools.product(asked, found.points if found else ()):
            at, own = target.component, list(point.components)
            if len(self.inlets) > 1 and len(own) < np.count_nonzero(feed):
                continue
            x = point.x * self.context.weights("mass" in target.kind, self.name)
            z = feed * self.context.weights("mass" in target.kind, self.name)
            limit, fed = x[at] / x.sum(), z[at] / z[own].sum() if at in own else 0.0
            if found and point.is_azeotrope and at in own and (fed - limit) * (target.value - limit) < 0.0:
                return Infeasible(
                    f"its {target.kind.replace('_', ' ')} of {target.value:.6g} for {mixture.names[at or 0]} lies "
                    f"beyond {describe_point(found, point)}, which no column crosses. {REMEDY}",
                    code="azeotrope",
                ).at(self.name)
        return None

    def residual(self, solution: UnitSolution) -> float:
        """The recheck is of the problem that the solver says it solved, so that must be the one it was given."""
        found = solution.detail
        given = np.array_equal(found.problem.feeds, solution.inlets[:, : ENTHALPY + 1])
        return (
            recheck.worst_error(self.context.mixture.column_fluid, found, self.context.mixture.names)
            if given
            else np.inf
        )

    def describe(
        self, solution: UnitSolution, sizing: Sizing, datasheet: Mapping[str, Any]
    ) -> tuple[ColumnResult, list[Notice]]:
        mixture, found, fed = self.context.mixture, solution.detail, len(self.inlets)
        light, heavy = (mixture.names[key] for key in sizing.detail.loads.keys)
        T, x, profile = found.state[:, -3].copy(), found.state[:, : len(mixture.names)], found.profile
        notices = list(data_notices(mixture, self.name, self.pressure, T, x, (light, heavy)))
        if split := two_liquids(
            mixture, self.name, profile.T, self.pressure, profile.x, f"in {self.name}, from stage {{row}}"
        ):
            notices.append(split)
        extras = {"solver": found.solver, "iterations": found.iterations, **datasheet}
        if drawn := list(self.points[fed:]):
            extras |= {"side_draw_stages": drawn, "draw_stages": dict(zip(self.draws, drawn, strict=True))}
        result, more = self.result(
            RIGOROUS,
            solution,
            sizing,
            extras,
            stages=self.stages,
            feed_stages={stream.name: at for stream, at in zip(self.inlets, self.points, strict=False)},
            reflux_ratio=found.reflux_ratio,
            boilup_ratio=found.boilup_ratio,
            keys=(light, heavy),
            profile=StageResults(mixture, profile),
        )
        if self.stated.existing:
            result, more = rated_result(self.context, self.name, self.stated, sizing.detail.loads, result)
        return result, notices + more

    def saved(self, solution: UnitSolution, requests: Sequence[Request], stated: Column) -> Column:
        """An optimizer counts fractions of a tray, so the pressure drop that it took is saved as such."""
        reflux = solution.detail.reflux_ratio
        column = saved_column(self, solution, requests, self.stages, self.points, reflux, not self.optimized)
        if column.existing:
            return replace(column, existing=replace(column.existing, estimates_efficiency=False))
        if not (self.optimized and column.drop_follows_trays):
            return column
        drop = solution.detail.problem.pressure_drop
        return replace(column, pressure_drop=drop, pressure_drop_per_tray=0.0, auto_pressure_drop=False)
