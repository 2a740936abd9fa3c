"""A steady state as the optimizer sees it: ln cost and the constraints, with their derivatives.

The steady states form a surface in the space of all scaled *coordinates*: the units' variables, the measures that
depend on them, and the flows of the tear streams. Steps are taken in an orthonormal basis of its tangent plane. So
it does not matter which quantities the units hold, and a recycle that leaps with a reflux does no harm.

A section's length is continuous: the fraction of a stage is an offset in that plane from a column of whole stages.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from costing.curves import Amount
from flowsheets.derivatives import Derivatives, guess_scales, kept_positive, pass_derivatives, solve_scaled
from flowsheets.errors import Unsolved
from flowsheets.model import State
from flowsheets.recycles import converge_recycles
from flowsheets.stream import FLOWS, PRESSURE, QUALITY
from flowsheets.unit import Freedom
from seqopt.economics.heat.exchange import Integrated, integrated
from seqopt.economics.heat.sides import Plant
from seqopt.economics.materials import material_items
from seqopt.economics.objective import annualized, cost_items, unit_objective, utility_excesses
from seqopt.errors import NotConverged
from seqopt.numerics.jit import Flags, Floats
from seqopt.optimization.rigorous.constraints import FlowConstraints, Label
from seqopt.simulation.verification import DRAUGHT, NO_VAPOR
from seqopt.units.base import Conditions, ProcessUnit

MARGIN = 2e-5  # by which each constraint is exceeded, so that rounding cannot undo it
LOOP_TOLERANCE = 1e-6
NEARLY_MET = 0.02  # a violation that whole stages may yet end
_NUDGE = 1e-6  # a step for differences of the cost correlations along the units' exact derivatives
KELVIN, _CLEARANCE = 10.0, 0.02  # the scale of a utility's limit, and how far it is kept clear
_MOST_LOOP_STEPS = 10
_FEW_STAGES = 2.5


@dataclass(eq=False)
class Effort:
    """What an optimization may still spend on alternatives, in steps times columns. It needs no clock."""

    left: float

    def spend_on(self, state: State) -> None:
        """One step. A decanter, with the two liquids that it brings to its columns, takes as long as two of them."""
        units = state.model.units.values()
        self.left -= 1 + sum((unit.section == "columns") + 2 * unit.parts_liquids for unit in units)

    @property
    def is_spent(self) -> bool:
        return self.left <= 0.0


class Program(NamedTuple):
    """What stays the same from point to point."""

    flows: FlowConstraints
    vapors: tuple[int, ...]  # the streams that must not be sent uphill while they hold vapour
    utilities: Mapping[str, tuple[int, ...]]  # held for the duties of each unit; without them, the cheapest serve
    effort: Effort
    beyond: tuple[tuple[str, int, int, int], ...] = ()  # a unit, its duty, its utility, and a cheaper one to stay past
    loop_tolerance: float = LOOP_TOLERANCE


class Tangent(NamedTuple):
    """The tangent plane. Rows are the coordinates, in the order of their paths, and columns are the basis."""

    paths: tuple[str, ...]
    basis: Floats
    scales: Floats
    low: Floats  # the bounds of a step in each coordinate
    high: Floats
    integer: Flags
    causes: Floats  # the changes of the guess and the variables along the basis
    derivatives: Derivatives

    @property
    def sections(self) -> list[str]:
        """The paths of the coordinates that count stages."""
        return [path for path, integer in zip(self.paths, self.integer, strict=False) if integer]

    @property
    def short(self) -> Flags:
        """For each section, whether it is so short that a fraction of a stage is no guide to what a whole one does."""
        return self.low[self.integer] * self.scales[self.integer] > -_FEW_STAGES


@dataclass(frozen=True, eq=False)
class Point:
    program: Program
    state: State
    tangent: Tangent
    table: Floats  # rows: the objective, then the constraints. Columns: the value at `state`, then its derivatives
    labels: list[Label]
    utilities: dict[str, tuple[int, ...]]  # those that are priced
    duties: dict[int, tuple[str, int, bool]]  # by constraint: the unit and its duty, and whether that heats
    offset: Floats  # from `state`, to the fractions of stages

    @property
    def objective(self) -> float:
        return float(self.table[0, 0] + self.gradient @ self.offset)

    @property
    def constraints(self) -> Floats:
        return self.table[1:, 0] + self.jacobian @ self.offset

    @property
    def gradient(self) -> Floats:
        return self.table[0, 1:]

    @property
    def jacobian(self) -> Floats:
        return self.table[1:, 1:]

    @property
    def violation(self) -> float:
        return float(np.maximum(self.constraints, 0.0).sum())

    @property
    def is_feasible(self) -> bool:
        return bool(self.constraints.max(initial=0.0) <= 0.9 * MARGIN)

    @property
    def rank(self) -> tuple[float, float]:
        return 0.0 if self.is_feasible else self.violation, self.objective

    @property
    def held_stages(self) -> Floats:
        """The change of each section in a step that keeps the stages of the steady state: none."""
        return np.zeros(self.tangent.integer.sum())

    def rounded(self) -> Point:
        """Without its fractions of stages."""
        return replace(self, offset=0.0 * self.offset)

    def stages_after(self, step: Floats) -> Floats:
        """By how much each section would differ from that of the steady state."""
        tangent = self.tangent
        return tangent.basis[tangent.integer] @ (self.offset + step) * tangent.scales[tangent.integer]

    def barred(self, ways: Flags) -> Point:
        """With the sections that are marked, in a row for each way, kept from reaching the next whole stage.

        A short section is held.
        """
        tangent, places = self.tangent, np.flatnonzero(self.tangent.integer)
        low, high, reach = tangent.low.copy(), tangent.high.copy(), 0.49 / tangent.scales[places]
        low[places] = np.where(ways[0], np.maximum(low[places], -reach), low[places])
        high[places] = np.where(ways[1], np.minimum(high[places], reach), high[places])
        short = places[tangent.short]
        low[short] = high[short] = tangent.basis[short] @ self.offset
        return replace(self, tangent=tangent._replace(low=low, high=high))

    def after(self, step: Floats, tolerance: float | None = None) -> tuple[Point, Floats] | None:
        """The point a step away, and the move between the two steady states; None if it cannot be reached from here."""
        tangent, stages = self.tangent, self.stages_after(step)
        fractions = np.where(np.abs(stages - np.rint(stages)) > 1e-6, stages - np.rint(stages), 0.0)
        move = self.offset + step - _offset_to(tangent, fractions)
        point = self._moved(tangent.causes @ move, tolerance or self.program.loop_tolerance)
        if point is None:
            return None
        return replace(point, offset=_offset_to(point.tangent, fractions * ~point.tangent.short)), tangent.basis @ move

    def restaged(self, stages: Floats) -> Point | None:
        """The point with whole stages added to the sections, and no other change."""
        steps = dict(zip(self.tangent.sections, stages.tolist(), strict=True))
        changes = [steps.get(variable.path, 0.0) for variable in self.tangent.derivatives.variables]
        return self._moved(np.append(0.0 * self.state.guess, changes), self.program.loop_tolerance)

    def _moved(self, changes: Floats, tolerance: float) -> Point | None:
        tangent, state, unknowns = self.tangent, self.state, self.state.guess.size
        self.program.effort.spend_on(state)
        try:
            model, guess = tangent.derivatives.moved(changes[unknowns:]), _predicted(state, changes[:unknowns])
            found = converge_recycles(model, guess, state.solutions, tolerance, _MOST_LOOP_STEPS, Freedom.OPERATION)
            point = None if found.unmet else point_at(self.program, found)
        except Unsolved:
            return None
        if point is None or point.table.shape != self.table.shape or point.tangent.paths != tangent.paths:
            return None
        return point


def _offset_to(tangent: Tangent, fractions: Floats) -> Floats:
    """The shortest step that adds these fractions of a stage."""
    rows = tangent.basis[tangent.integer]
    if not fractions.any():
        return np.zeros(rows.shape[1])
    return rows.T @ np.linalg.solve(rows @ rows.T, fractions / tangent.scales[tangent.integer])


def _predicted(state: State, change: Floats) -> Floats:
    """The guess after a linear change, which for a trace is taken as a change of its logarithm."""
    guess = state.guess + change
    old, new = state.torn[:, FLOWS], guess[: state.torn.size].reshape(state.torn.shape)[:, FLOWS]
    trace = (old > 0.0) & (old < 0.01 * old.sum(axis=1, keepdims=True))
    new[trace] = old[trace] * np.exp(np.clip(new[trace] / old[trace] - 1.0, -3.0, 2.0))
    return kept_positive(state, guess, 0.05)


def point_at(program: Program, state: State) -> Point:
    """Raises if the state has no finite derivatives."""
    design, tangent = state.model, _tangent(state)
    streams, labels = tangent.derivatives.streams @ tangent.causes, list(program.flows.labels)
    nudged = _nudged(state.streams, streams)
    cost, reopened = np.zeros((2, len(nudged)))
    if design.context.has_cost:
        cost += annualized(
            (item for _, item in material_items(design.charges, nudged[:, :, FLOWS])), design.context.economics
        )
    rows, utilities, duties = list[Floats](), {}, {}
    plant, heat = _sized(state, tangent)
    for name, sizing in heat.sizings.items():
        unit, conditions = state.solutions[name].unit, plant.conditions[name]
        items = cost_items(sizing, unit.context, program.utilities.get(name))
        own, fed = unit_objective(sizing, items, unit.context), conditions.inlets[:, :, FLOWS].sum(axis=(1, 2))
        if fed[0] == 0.0 and np.ndim(own) and np.ptp(own):
            # The price of an idle unit leaps with the first drop. A steep line in its place spoils no other derivative.
            own, reopened = own[0], reopened + fed / state.fresh.sum()
        cost += own
        utilities[name] = tuple(int(np.ravel(item.service.utility)[0]) for item in items if item.service)
        for at, excess in enumerate(utility_excesses(items)):
            duties[len(labels)] = name, at, sizing.duties[at].heats
            label, row = _reach(program, unit, sizing.duties[at].name, (name, at, utilities[name][at]), excess)
            labels.append(label)
            rows.append(row)
        for constraint in unit.constraints(conditions):
            labels.append(Label(f"{constraint.what} of {name}", *constraint.easing))
            rows.append(constraint.excess)
    for constraint in heat.constraints:
        labels.append(Label(constraint.what, *constraint.easing))
        rows.append(constraint.excess)
    for at, excess in zip(program.vapors, _uphill(state, nudged, program.vapors), strict=True):
        labels.append(
            Label(f"the flow of {design.flowsheet.streams[at].name} with no compressor", "1% in pressure", 0.05)
        )
        rows.append(excess)
    objective = design.objective(cost, nudged[:, :, FLOWS]) + reopened
    table = np.array([objective, *(np.broadcast_to(row, cost.shape) for row in rows)])
    table[:, 1:] = (table[:, 1:] - table[:, :1]) / _NUDGE
    table = np.vstack([table[:1], program.flows.linearized(state.flows, streams[:, FLOWS]), table[1:]])
    table[1:, 0] += MARGIN
    if not np.isfinite(table).all():
        raise NotConverged("The cost or a specification has no finite derivative at this design.")
    return Point(program, state, tangent, table, labels, utilities, duties, np.zeros(table.shape[1] - 1))


def _reach(
    program: Program, unit: ProcessUnit, duty: str, service: tuple[str, int, int], excess: Amount
) -> tuple[Label, Amount]:
    """The constraint that a duty is within the reach of its utility; and past that of a cheaper one, if so asked."""
    offered, (name, _, held) = unit.context.economics.utilities, service
    label = Label(f"the reach of {offered[held].name} in the {duty} of {name}", "1 K", 1.0 / KELVIN)
    for cheaper in (cheaper for *which, cheaper in program.beyond if tuple(which) == service):
        short = -excess - abs(offered[held].supply_K - offered[cheaper].supply_K)
        if np.ravel(short)[0] > np.ravel(excess)[0]:
            label, excess = label._replace(change=0.0), short
    return label, (excess + _CLEARANCE) / KELVIN


def _sized(state: State, tangent: Tangent) -> tuple[Plant, Integrated]:
    """Each unit by itself, and then with the heat matches."""
    design, variables = state.model, tangent.derivatives.variables
    conditions = {name: _conditions(state, tangent, name) for name in design.flowsheet.units}
    plant = Plant.sized(state, conditions)
    steps = _nudged(np.zeros(len(variables)), tangent.causes[state.guess.size :]).T if design.network.matches else ()
    return plant, integrated(plant, design.network.moved({v.path: s for v, s in zip(variables, steps, strict=False)}))


def _nudged(values: Floats, changes: Floats) -> Floats:
    """A batch: the values, and then a small step along each column of the last axis of `changes`."""
    batch = np.empty((1 + changes.shape[-1], *values.shape))
    batch[:] = values
    batch[1:] += _NUDGE * np.moveaxis(changes, -1, 0)
    return batch


def _conditions(state: State, tangent: Tangent, name: str) -> Conditions:
    solution, derivatives = state.solutions[name], tangent.derivatives
    inlets = _nudged(solution.inlets.ravel(), derivatives.inlets[name] @ tangent.causes)
    outputs, size = _nudged(solution.outputs, derivatives.outputs[name] @ tangent.causes), solution.outlets.size
    outlets = outputs[:, :size].reshape(-1, *solution.outlets.shape)
    return Conditions(inlets.reshape(-1, *solution.inlets.shape), outlets, outputs[:, size:], solution.detail)


def _uphill(state: State, streams: Floats, vapors: tuple[int, ...]) -> Iterator[Floats]:
    """A unit's first outlet is at the pressure that its inlets must reach."""
    flowsheet = state.model.flowsheet
    for at in vapors:
        needed = streams[:, flowsheet.outlet_positions[flowsheet.streams[at].target][0], PRESSURE]
        rise = np.log(needed / (DRAUGHT * streams[:, at, PRESSURE]))
        yield 5.0 * np.minimum(rise, 1.0 - NO_VAPOR - streams[:, at, QUALITY])


def _tangent(state: State) -> Tangent:
    derivatives, unknowns = pass_derivatives(state, state.model.flowsheet.nodes, Freedom.DESIGN), state.guess.size
    own = np.diag([variable.scale for variable in derivatives.variables])
    residual = derivatives.residual
    guess = solve_scaled(state, residual[:, :unknowns], -residual[:, unknowns:] @ own) if unknowns else own[:0]
    causes, listed = np.vstack([guess, own]), [*derivatives.variables, *derivatives.dependent]
    order = sorted(range(len(listed)), key=lambda at: listed[at].path)
    scales, low, high, integer = np.array([listed[at][1:] for at in order]).reshape(-1, 4).T
    torn = (guess / guess_scales(state)[:, None])[: state.torn.size].reshape(*state.torn.shape, len(own))[:, FLOWS]
    torn = torn.reshape(len(torn) * state.model.count, len(own))
    settings = np.vstack([own, derivatives.dependent_rows @ causes])[order] / scales[:, None]
    if not np.isfinite(causes).all():
        raise NotConverged("The recycles have no finite derivatives at this design.")
    basis, triangle = np.linalg.qr(np.vstack([settings, torn]))
    free = np.full(len(torn), np.inf)
    return Tangent(
        tuple(listed[at].path for at in order),
        basis,
        np.append(scales, np.ones(len(torn))),
        np.append(low / scales, -free),
        np.append(high / scales, free),
        np.append(integer > 0.0, free < 0.0),
        np.linalg.solve(triangle.T, causes.T).T,
        derivatives,
    )
