"""A column of given stages and specifications as a unit, solved rigorously by the MESH equations."""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from flowsheets.graph import TOP as TOP_STAGE
from flowsheets.specifications import Limit
from flowsheets.stream import FLOWS, PRESSURE, PROPERTIES, QUALITY, TEMPERATURE
from flowsheets.unit import Freedom, Linearization, UnitSolution, Variable
from seqopt.errors import Infeasible, NotConverged, SeqoptError
from seqopt.numerics.jit import Floats
from seqopt.thermo.limits import check_conditions
from seqopt.thermo.liquids import layer_score
from seqopt.units.base import Demand, Request
from seqopt.units.column.design import top_tray
from seqopt.units.column.rigorous import mesh
from seqopt.units.column.rigorous.by_mass import rate_by_mass
from seqopt.units.column.rigorous.problem import Decanter, Draw, Problem, Solution, Target
from seqopt.units.column.rigorous.rating import rate
from seqopt.units.column.rigorous.recheck import achieved
from seqopt.units.column.rigorous.sensitivity import sensitivities
from seqopt.units.column.selection import may_be_in_deep_vacuum
from seqopt.units.column.sizing import tray_pressure_drop
from seqopt.units.column.solved import STAGES, SolvedColumn
from seqopt.units.column.specification import ENDS
from seqopt.units.column.start_up import ample_reflux, with_clean_end
from seqopt.units.column.unit import BOTTOM, TOP, ColumnUnit, IdleColumn
from seqopt.units.column.variables import best_pivot, feed_shifts, measures_of, moved_target, sections_of
from seqopt.units.simple import moved_pressure, pressure_variable

_HELD = PROPERTIES - 1  # the entries of an inlet that the column does not see: all but the flows and the enthalpy
# Of the pressure. For an optimizer it need only be too small to use up the margin that is kept on each purity.
_SETTLED_DROP = (1e-9, 3e-7)
_TRICKLE, _LITTLE_REFLUX, _FEW_STAGES = 0.005, 0.4, 4  # two reflux ratios, and a short rectifying section


@dataclass(frozen=True, eq=False)
class StagedColumn(SolvedColumn):
    entrainer: int | None = None  # the component on which alone its light split is measured

    def holding_back(self, entrainer: int) -> StagedColumn:
        return replace(self, entrainer=entrainer)

    def freed(self) -> StagedColumn:
        """For an optimizer. An inlet that must enter at an end of the column is put there."""
        points, top = list(self.points), top_tray(self.stated.condenser)
        fed = range(len(self.inlets))
        for at in (at for at in fed if self.inlets[at].inlet == TOP_STAGE):
            points[at] = top
        highest, lowest = min(points[at] for at in fed), max(points[at] for at in fed)
        for at in fed:
            if self.stated.condenser == "none" and points[at] == highest:
                points[at] = top
            elif self.stated.reboiler == "none" and points[at] == lowest:
                points[at] = self.stages
        return replace(self, points=tuple(points), optimized=True)

    def _problem(self, inlets: Floats, drop: float) -> Problem:
        column, fed = self.stated, len(self.inlets)
        draws = zip(self.points[fed:], self.draw_flows, column.side_draws, strict=True)
        return Problem(
            self.stages,
            self.pressure,
            np.ascontiguousarray(inlets[:, :-_HELD]),
            self.points[:fed],
            self.targets,
            column.condenser,
            column.reboiler,
            drop,
            column.efficiency or 1.0,
            tuple(Draw(at, flow, draw.vapor, draw.flow_by_mass) for at, flow, draw in draws),
            self.context.mixture.is_simple,
            decanter=self._decanter(inlets) if column.condenser == "decanter" else None,
            guess=self._guess,
        )

    @functools.cached_property
    def _guess(self) -> Floats | None:
        if not (stated := self.stated.liquid_guess) or self.optimized:
            return None
        absent = [0.0] * len(next(iter(stated.values())))
        return np.array([stated.get(name, absent) for name in self.context.mixture.names]).T

    def _decanter(self, inlets: Floats) -> Decanter:
        column, x = self.stated, self.context.fractions(inlets[:, FLOWS].sum(axis=0))
        boils = self.context.stream(x, self.pressure, q=1.0).temperature
        if (T := column.decanter_temperature or boils) > boils:
            raise Infeasible(
                f"its decanter would boil at {T:.2f} K, since even its feed does at {boils:.2f} K. Lower the "
                "`decanter_temperature`, or leave it out to have the bubble point."
            ).at(self.name)
        score = layer_score(self.context.mixture, column.reflux_layer, T, self.pressure, x)
        returned = (1.0, 0.0) if column.reflux_layer in ("organic", "light") else (0.0, 1.0)
        return Decanter(score, column.decanter_temperature, returned)

    def started_up(
        self,
        inlets: Floats,
        demands: Sequence[Demand],
        requests: Sequence[Request],
        last: UnitSolution | None,
        reserve: float,
    ) -> UnitSolution:
        """Its specifications may suit only the full recycles. Until then it keeps its product clean instead."""
        if not (self.targets and inlets[:, FLOWS].any()):
            return self.solve(inlets, last)
        if not (requests[TOP].circulating and any(demand.is_stated for demand in demands)):
            with contextlib.suppress(Infeasible, NotConverged):
                return self.solve(inlets, last)
        return with_clean_end(replace(self, targets=ample_reflux(self, reserve)), inlets, demands, last)

    def without_decanter(self, solution: UnitSolution, stripper: ColumnUnit) -> UnitSolution:
        """The same stages as those of `stripper`, which is fed the reflux and sends its vapour on. Only a start."""
        found, fed = solution.detail, len(self.inlets)
        if found is None:
            raise Infeasible("nothing is fed to it. Send it a stream, or remove it.").at(self.name)
        stages = {stream.name: at for stream, at in zip(self.inlets, self.points, strict=False)}
        others = iter(at for stream, at in stages.items() if stream not in [s.name for s in stripper.inlets])
        # An inlet that had another name comes from another column's decanter.
        points = [stages.get(s.name) or (1 if s.inlet == TOP_STAGE else next(others)) for s in stripper.inlets]
        targets = (Target("boilup_ratio", found.boilup_ratio),) * len(self.targets)
        unit = stripper.modelled_as(StagedColumn, self.stages, (*points, *self.points[fed:]), targets, self.draw_flows)
        problem = replace(found.problem, condenser="none", decanter=None, feed_stages=tuple(points))
        outlets, state = solution.outlets.copy(), found.state[1:]
        outlets[TOP] = self.context.saturated(state[0, -1] * found.phases.y[1:2], self.pressure, vapor=True)
        near = replace(found, problem=problem, state=state)
        return UnitSolution(replace(unit, pressure=self.pressure), solution.inlets[:0], outlets, solution.figures, near)

    def with_purity(self, port: int, purity: Limit) -> tuple[StagedColumn, Callable[[UnitSolution], float]] | None:
        if port > BOTTOM or not self.targets or any(target.kind.endswith("purity") for target in self.targets):
            return None
        *kept, given = sorted(self.targets, key=lambda target: target.kind != "reflux_ratio")
        held = Target(f"{ENDS[port]}_{'mass_' * bool(purity.masses)}purity", purity.value, purity.components[0])
        return replace(self, targets=(*kept, held)), lambda found: achieved(found.detail, given) / given.value - 1.0

    def solve(self, inlets: Floats, start: UnitSolution | None) -> UnitSolution:
        if not inlets[:, FLOWS].any():
            return self.modelled_as(IdleColumn, BOTTOM).solve(inlets, None)
        column, near = self.stated, start.detail if start else None
        if not column.drop_follows_trays:
            return self._solved(inlets, column.pressure_drop + column.pressure_drop_per_stage * (self.stages - 1), near)
        # The trays follow from the efficiency, and that from the conditions, which the drop changes a little.
        drops = [near.problem.pressure_drop * self.stages / near.problem.stages if near else 0.0]
        for _ in range(30):
            solution = self._solved(inlets, drops[-1], near)
            near, loads = solution.detail, self.loads_of(solution)
            drops.append(float(tray_pressure_drop(self.context, column, loads, whole=not self.optimized)[0]))
            if len(drops) == 2 and start is None and self._guess is not None:
                near = None  # the guess is of a column with its drop, and without it may lead to another steady state
            alternates = drops[-1] in drops[:-2] and drops[-1] < drops[-2]  # between two whole numbers of trays
            if abs(drops[-1] - drops[-2]) <= _SETTLED_DROP[self.optimized] * self.pressure or alternates:
                return solution
        raise NotConverged("its pressure drop did not settle. State the drop over the whole column.").at(self.name)

    def _solved(self, inlets: Floats, drop: float, near: Solution | None) -> UnitSolution:
        mixture, problem, unmet = self.context.mixture, self._problem(inlets, drop), None
        try:
            if problem.by_mass:
                masses = self.context.masses(self.name)
                found = rate_by_mass(mixture.column_fluid, problem, mixture.names, masses, self.solver, near)
            else:
                found = rate(mixture.column_fluid, problem, mixture.names, self.solver, near)
        except SeqoptError as error:
            found, error.result = error.result, None
            error.data["feed"] = self.context.named(problem.feed / problem.feed.sum())
            unmet = error.at(self.name)
            if found is None:
                check_conditions(mixture, self.name, self.pressure, problem.feed / problem.feed.sum())
                raise unmet from None
        blocks, outlets = found.cascade.outlets[:, 0], np.empty((2 + len(self.draws), inlets.shape[1]))
        outlets[:, :-_HELD], outlets[:, PRESSURE] = found.outlets, found.cascade.P[blocks]
        outlets[:, TEMPERATURE] = found.state[blocks, -3]
        outlets[:, QUALITY] = [not self.is_vapor(port) for port in range(len(outlets))]
        return UnitSolution(
            self, inlets, outlets, np.array([*found.outputs[: mesh.OUTLETS], self.stages]), found, unmet
        )

    @functools.cached_property
    def _sections(self) -> tuple[list[Variable], Floats]:
        groups = {at: [at] for at in range(len(self.points))}
        for at in (at for at, stream in enumerate(self.inlets) if stream.inlet == TOP_STAGE):
            del groups[at]
        for makeup, recycle in self.companions:
            if self.points[makeup] == self.points[recycle] and makeup in groups and recycle in groups:
                groups[recycle] += groups.pop(makeup)
        ends = self.stated.condenser, self.stated.reboiler
        sections, parts = sections_of(self.name, self.stages, self.points, list(groups.values()), ends)
        if self.stated.keep_stages:
            return [], parts[:0]
        return feed_shifts(sections, parts) if self.stated.existing else (sections, parts)

    def linearize(self, solution: UnitSolution, freedom: Freedom) -> Linearization:
        if solution.detail is None:
            return solution.unit.linearize(solution, freedom)._replace(unit=self)
        column, found, width = self.stated, solution.detail, solution.inlets.shape[1]
        sections, parts = self._sections if freedom == Freedom.DESIGN and self.context.has_cost else ([], None)
        bounds = column.pressure_range if freedom == Freedom.DESIGN else None
        stage_drop = 0.0 if column.pressure_drop else found.problem.pressure_drop / max(self.stages - 1, 1)
        try:
            by = sensitivities(self.context.mixture.column_fluid, found, bool(sections), bool(bounds), stage_drop)
        except NotConverged as error:
            raise error.at(self.name) from None

        # Each cause is a row of changes in the solver's outputs, with the changes of the top's pressure and the stages.
        by_inlet = np.zeros((len(self.inlets), width, found.outputs.size))
        by_inlet[:, :-_HELD] = by.by_feed
        rows, variables = list(by_inlet.reshape(-1, found.outputs.size)), list[Variable]()
        for at, (draw, flow) in enumerate(zip(column.side_draws, self.draw_flows, strict=True)):
            if draw.range and freedom:
                low, high = min(draw.range[0] - flow, 0.0), max(draw.range[1] - flow, 0.0)
                variables.append(Variable(f"{self.draws[at]}.draw", max(0.3 * flow, 0.05 * (high - low)), low, high))
                rows.append(by.by_draw[at])
        first_size = len(rows)
        if sections and parts is not None:
            variables, rows = variables + sections, rows + list(parts @ by.by_stages)
        if bounds:
            variables, rows = [*variables, pressure_variable(self.name, self.pressure, bounds)], [*rows, by.by_pressure]
        unit, causes, chosen, dependent, gradients = self._respecified(found, by.by_target, np.array(rows), freedom)

        outlets, figures = np.zeros((len(solution.outlets), width, len(causes))), np.zeros((STAGES + 1, len(causes)))
        outlets[:, :-_HELD] = causes.T[mesh.OUTLETS :].reshape(len(outlets), width - _HELD, -1)
        outlets[:2, TEMPERATURE], figures[:STAGES] = causes.T[[mesh.TOP_T, mesh.BOTTOM_T]], causes.T[: mesh.OUTLETS]
        figures[STAGES, first_size : first_size + len(sections)] = not column.holds_stages
        outlets[BOTTOM, PRESSURE] = stage_drop * figures[STAGES]
        if bounds:
            outlets[:, PRESSURE, len(rows) - 1] = self.pressure
        jacobian = np.vstack([outlets.reshape(-1, len(causes)), figures, gradients @ causes.T])
        return Linearization(unit, jacobian, variables + chosen, dependent)

    def _respecified(self, found: Solution, by_target: Floats, causes: Floats, freedom: Freedom) -> tuple[Any, ...]:
        """The unit with its best measures as targets; the causes with those held, and then a row for each of them; the
        variables of those measures and of the others; and the gradients of the others."""
        keeps_reflux = self.stated.design_reflux is not None
        kept = [at for at, target in enumerate(self.targets) if keeps_reflux and target.kind == "reflux_ratio"]
        free = np.delete(by_target, kept, axis=0)
        if not (freedom and len(free)):
            return self, causes, [], [], causes[:0]
        targets, variables, gradients = measures_of(
            self.name, found, not keeps_reflux and self.stated.condenser != "none", self.entrainer
        )
        candidates = len(variables) - (self.entrainer is not None)
        moves = free @ gradients[:candidates].T
        chosen = best_pivot(moves, variables[:candidates])
        causes = self._with_measures_held(causes, free, gradients[chosen])
        new = (*(self.targets[at] for at in kept), *(targets[at] for at in chosen))
        beside = range(1, candidates) if len(free) == 2 else ()
        split = max(beside, key=lambda k: abs(np.linalg.det(moves[:, [0, k]])), default=0)
        unit = replace(self, targets=new, with_reflux=(targets[0], targets[split]) if split else new)
        others = [at for at in range(len(variables)) if at not in chosen]
        return unit, causes, [variables[at] for at in chosen], [variables[at] for at in others], gradients[others]

    def _with_measures_held(self, causes: Floats, by_target: Floats, gradients: Floats) -> Floats:
        """The causes with the measures of these `gradients` held in place of the targets; then a row for each."""
        try:
            by_measure = np.linalg.solve(by_target @ gradients.T, by_target)
        except np.linalg.LinAlgError:
            raise NotConverged("it separates nothing, so it cannot be optimized.").at(self.name) from None
        return np.vstack([causes - causes @ gradients.T @ by_measure, by_measure])

    def moved(self, steps: Mapping[str, float]) -> StagedColumn:
        """Steps in the sections are rounded to whole stages. If no measure moves with them, the reflux is held."""
        name, stages, points = self.name, self.stages, self.points
        targets = tuple(moved_target(t, step) if (step := steps.get(f"{name}.{t.kind}")) else t for t in self.targets)
        draws = tuple(
            max(flow + steps.get(f"{to}.draw", 0.0), 0.0) for to, flow in zip(self.draws, self.draw_flows, strict=True)
        )
        if f"{name}.section 1" in steps or f"{name}.section 0" in steps:
            sections, parts = self._sections
            if not any(steps.get(f"{name}.{target.kind}") for target in self.targets):
                targets = self.with_reflux or targets
            top, bottom, *shifts = (np.rint([steps[section.path] for section in sections]) @ parts).astype(int).tolist()
            stages, highest = max(stages + top + bottom, min(stages, 2)), top_tray(self.stated.condenser)
            points = tuple(
                min(max(at + top + shift, highest), stages) for at, shift in zip(points, shifts, strict=True)
            )
        P = moved_pressure(self.pressure, steps.get(f"{name}.pressure"), self.stated.pressure_range)
        return replace(self, targets=targets, draw_flows=draws, stages=stages, points=points, pressure=P)

    def rivals(self, solution: UnitSolution) -> Iterator[StagedColumn]:
        """A column with little reflux on a short rectifying section may do better with neither, as a stripper.

        Where its pressure may go into a deep vacuum or not, so may its automatic internals be packing or trays.
        """
        column, length = self.stated, min(self.points) - top_tray(self.stated.condenser)
        if len(self.with_reflux) < 2 or column.holds_stages or not self.context.has_cost:
            return
        if self.asked.internals == "auto" and may_be_in_deep_vacuum(column):
            other = "sieve" if column.hardware.internals == "packing" else "packing"
            rival = replace(self, stated=self.with_internals(other))
            if rival.fitted_to(self.loads_of(solution)).stated.hardware.internals == other:
                yield rival
        if solution.detail.reflux_ratio < _LITTLE_REFLUX and 0 < length <= min(_FEW_STAGES, self.stages - 2):
            targets, points = (
                (Target("reflux_ratio", _TRICKLE), self.with_reflux[1]),
                (at - length for at in self.points),
            )
            yield replace(self, stages=self.stages - length, points=tuple(points), targets=targets)

    def specified_flows(self) -> Mapping[int, float]:
        ports = {"distillate_flow": TOP, "bottoms_flow": BOTTOM}
        draws = {2 + at: flow for at, flow in enumerate(self.draw_flows) if not self.stated.side_draws[at].flow_by_mass}
        return draws | {ports[target.kind]: target.value for target in self.targets if target.kind in ports}

    def can_release(self, port: int) -> bool:
        return port <= BOTTOM

    def with_specified_flow(self, port: int, flow: float) -> StagedColumn | None:
        if port > BOTTOM or port in self.specified_flows():
            return None
        new = Target("bottoms_flow" if port == BOTTOM else "distillate_flow", flow)
        return replace(self, targets=tuple(new if target.kind.endswith("flow") else target for target in self.targets))
