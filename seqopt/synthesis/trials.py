"""Designing one column for a split, on its stages: can it be made, and at about what least cost?

The column is solved at a fixed cut. Its sensitivities then tell how much a little more reflux, carrier or height in
each section would lower the leak for what it costs. Each step shifts the spending toward what does most, by as much as
just meets the leak. A few steps come within some percent of the optimum, and give the optimizer a start.
"""

from __future__ import annotations

import contextlib
import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from costing.bases import annual_share
from flowsheets.graph import MAIN, UPPER, Connection
from flowsheets.stream import FLOWS, PRESSURE, TEMPERATURE
from flowsheets.unit import UnitSolution
from seqopt.case.model import Column, Specification
from seqopt.economics.breakdown import CostItem, unit_cost
from seqopt.errors import SeqoptError
from seqopt.numerics.jit import Floats
from seqopt.synthesis.estimates import LATENT_HEAT, Estimator, Rough, too_hot
from seqopt.synthesis.pool import Members, Pool, members_of
from seqopt.synthesis.tasks import AZEOTROPE, LIGHTS, Carrier, Link, Part, Stream
from seqopt.thermo.constants import KMOL_H
from seqopt.thermo.equilibrium import bubble_points
from seqopt.thermo.stability import splits_in_two
from seqopt.units.base import Conditions
from seqopt.units.column.hardware import Hardware
from seqopt.units.column.results import ColumnResult, Outlet
from seqopt.units.column.rigorous.problem import Target, outlet_flows
from seqopt.units.column.rigorous.sensitivity import sensitivities
from seqopt.units.column.rigorous.solvers import QUICK
from seqopt.units.column.saving import has_two_liquid_stages, liquid_guess
from seqopt.units.column.selection import may_be_in_deep_vacuum
from seqopt.units.column.specification import ENDS
from seqopt.units.column.staged import StagedColumn
from seqopt.units.column.variables import sections_of
from seqopt.units.context import Context

_MOST_STEPS, _LONGEST_STEP = 13, 0.4  # in the logarithm of each quantity
# How readily each moves, and its longest steps down and up. Near a pinch, a leak leaps with the vapour.
_VAPOR_STEP, _SECTION_STEP, _CARRIER_STEP = (0.2, -0.15, 0.4), (0.35, -0.3, 0.6), (0.3, -0.25, 0.4)
_DAMPING = 0.65  # for each step near the products, or two leaks that take turns would keep it swinging
_DEAREST = 30.0  # a quantity that does this many times less for the money than the best is not raised
_NEAR = 0.35  # a miss in the logarithm of the leak that is close enough
_MOST_STAGES, _MOST_VAPOR, _MOST_CARRIER = 160, 40.0, 15.0  # the last two per mole of the stream
_LEAST_REFLUX = 0.03
_STAGE_DROP = (150.0, 800.0)  # Pa, in packing under vacuum and on trays
_TWO_LIQUID_EFFORT = 6.0
_ALONG = np.linspace(0.0, 1.0, 6)[:, None]


class Trial(NamedTuple):
    cost: float
    part: Part
    carrier: Carrier | None  # at its best flow
    top: Floats  # without the traces that stray


def fed_row(pool: Pool, context: Context, members: Members, stream: Stream, P: float) -> Floats:
    """The stream as it reaches a unit at this pressure."""
    if not (stream.fresh and context.mixture.has_enthalpy):
        state = {"T": stream.temperature} if stream.temperature and context.mixture.has_enthalpy else {"q": 1.0}
        return context.stream(stream.flows[list(members)], P, **state).row
    rows = []
    for feed in pool.job.case.feeds.values():
        flows = (feed.flow or 0.0) * np.array([(feed.composition or {}).get(pool.names[at], 0.0) for at in members])
        given = {"q": feed.q, "vapor_fraction": feed.vapor_fraction, "T": feed.temperature}
        stated = {key: value for key, value in given.items() if value is not None} or {"q": 1.0}
        rows.append(context.stream(flows, feed.pressure or P, **stated).row)
    return context.mixed(np.array(rows)).row


def try_column(
    estimator: Estimator,
    stream: Stream,
    ends: tuple[Stream, Stream],
    rough: Rough,
    carrier: Carrier | None = None,
    holds_pressure: bool = False,
) -> Trial | str:
    """`ends` hold the stream and the `carrier` that joins it here. A string is the reason why there is no column."""
    try:
        with np.errstate(all="ignore"):
            return _Column(estimator, stream, ends, rough, carrier, holds_pressure).designed()
    except SeqoptError as error:
        return error.cause.partition(". ")[0].removesuffix(".")


@dataclass
class _Column:
    estimator: Estimator
    stream: Stream
    ends: tuple[Stream, Stream]
    rough: Rough
    carrier: Carrier | None
    holds_pressure: bool

    def __post_init__(self) -> None:
        pool, P, (top, bottom) = self.estimator.pool, self.rough.pressure, (end.flows for end in self.ends)
        self.members = members = members_of(top + bottom)
        own, self.context = list(members), pool.context(members)
        x = self.context.fractions(np.array([top[own], bottom[own]]))
        between = x[0] + _ALONG * (x[1] - x[0])
        mixture = self.context.mixture
        if mixture.splitting and not splits_in_two(mixture, bubble_points(mixture.fluid, P, between)[0], between).any():
            self.context = replace(self.context, mixture=pool.one_liquid(members))
        self.upper = bool(self.carrier and self.carrier.upper)
        self.rises = bool(self.carrier and self.carrier in self.ends[0].carriers)
        rows = [fed_row(pool, self.context, members, self.stream, P)]
        if self.carrier:
            rows.append(
                fed_row(
                    pool, self.context, members, Stream(self.carrier.flows, temperature=self.carrier.temperature), P
                )
            )
        self.rows = np.array(rows)
        liquid = top + bottom + (2.0 * self.carrier.flows if self.carrier and self.upper else 0.0)
        ln_K = pool.boiling(members, P, liquid).ln_K
        leaks = self.estimator.leaks(self.ends, ln_K)[:, own]
        self.weights = 1.0 / leaks
        # The cut allows for the stray that is nearest in volatility. With the cut fixed, the two leaks of a sharp split
        # differ by a constant, so the smaller tells more.
        nearness = np.where(np.isfinite(leaks), np.outer([1.0, -1.0], ln_K[own]), -np.inf)
        up, down = np.nan_to_num(leaks[[0, 1], nearness.argmax(axis=1)], posinf=0.0)
        self.cut = float(bottom.sum() - up + down if self.rises else top.sum() + up - down)
        if not ((top > 0.0) & (bottom > 0.0)).any():
            lax, solvents = int(down > up), np.array(own) >= pool.fed
            self.weights[lax] *= solvents & (self.upper and lax == 0)
        column = pool.column(
            P, bottom, pressure_range=None if self.holds_pressure else pool.pressure_range(P, top, bottom)
        )
        drop = _STAGE_DROP[P > 0.6e5 and not may_be_in_deep_vacuum(column)] * column.auto_pressure_drop
        # Where either would do, packing is mostly cheaper than trays, and a column that has it keeps it.
        hardware = Hardware(internals="packing") if column.hardware.internals == "auto" else Hardware()
        self.column = replace(column, hardware=hardware, auto_pressure_drop=False, pressure_drop_per_stage=drop)
        self.asked = column
        self.inlets = tuple(Connection(f"inlet {k}", target="column") for k in range(len(rows)))

    def designed(self) -> Trial | str:
        rough, F = self.rough, float(self.stream.flows.sum())
        sections = [3.0, rough.rectifying, rough.stripping] if self.upper else [rough.rectifying, rough.stripping]
        dose = [float(self.carrier.flows.sum())] if self.carrier else []
        # The quantities are the vapour, the sections, and the carrier.
        now = np.array([rough.vapor, *np.clip(sections, 3.0, 40.0), *dose])
        highest = np.array([_MOST_VAPOR * F, *[_MOST_STAGES] * len(sections), *[_MOST_CARRIER * F] * len(dose)])
        solution, best, misses = None, None, list[float]()
        for _ in range(_MOST_STEPS):
            solution, now = self._solve(now, solution)
            miss, gains = self._miss(solution, now)
            cost, shares = self._cost(solution, now)
            power = max(float(np.maximum(gains, 0.0) @ np.ones(now.size)) / shares.sum(), 1e-9)
            value = cost * math.exp(min(max(miss / power, -0.1), 1.0) + 0.02 * abs(miss))
            if miss < 3.0 * _NEAR and miss < 0.15 * power and (best is None or value < best[0]):
                best = value, cost, solution, now
            step = _step(miss, gains, shares, len(sections), _DAMPING ** sum(m < 1.0 for m in misses))
            misses.append(miss)
            if abs(miss) < _NEAR and best and (np.abs(step) @ shares < 0.04 or len(misses) > 8):
                break
            stalled = len(misses) > 3 and misses[-4] - miss < 0.25 * miss
            if best is None and (stalled or now[1 : 1 + len(sections)].sum() > _MOST_STAGES):
                break
            now = np.minimum(now * np.exp(step), highest)
        return self._trial(*best) if best else "no reflux makes these products"

    def _solve(self, now: Floats, last: UnitSolution | None) -> tuple[UnitSolution, Floats]:
        """Also returns the quantities as they were taken."""
        now, inlets, count = now.copy(), self.rows.copy(), 2 + self.upper
        now[1 : 1 + count] = np.maximum(np.rint(now[1 : 1 + count]), 1.0)
        if self.carrier:
            inlets[1, FLOWS] *= now[-1] / inlets[1, FLOWS].sum()
        knots = (1 + np.cumsum(now[1 : 1 + count])).astype(int).tolist()
        points = (knots[-2], knots[0])[: len(inlets)]
        D = float(inlets[:, FLOWS].sum()) - self.cut if self.rises else self.cut
        now[0] = max(now[0], (1.0 + _LEAST_REFLUX) * D)
        for factor in (1.0, 2.0):  # a vapour feed may need more reflux than Underwood's equation saw
            targets = Target("reflux_ratio", factor * now[0] / D - 1.0), Target("distillate_flow", D)
            unit = StagedColumn(
                "the column", self.context, self.column, self.rough.pressure, self.inlets, (), (),
                self.asked.hardware, 0.0, knots[-1], points, targets, (), QUICK,
            )  # fmt: skip
            work = (1.0 + knots[-1] * len(self.members) / 150.0) * (1.0 if last else 3.0)
            self.estimator.pool.effort += 2e-3 * work * (_TWO_LIQUID_EFFORT if self.context.mixture.splitting else 1.0)
            try:
                solution = unit.solve(inlets, last)
            except SeqoptError:
                if last or factor > 1.0 or inlets[0, -1] >= 1.0:
                    raise
            else:
                now[0] *= factor
                break
        return solution, now

    def _miss(self, solution: UnitSolution, now: Floats) -> tuple[float, Floats]:
        """The logarithm of the leak over what is allowed, and how it falls with the logarithm of each quantity."""
        found, unit, n = solution.detail, solution.unit, len(self.members)
        leak = max(float((self.weights * solution.outlets[:2, FLOWS]).sum()), 1e-30)
        row = np.zeros(found.outputs.size)
        for side in (0, 1):
            row[outlet_flows(side, n)] = self.weights[side] / leak
        by = sensitivities(self.context.mixture.column_fluid, found, stages=True)
        groups = [[1], [0]] if self.upper else [list(range(len(self.rows)))]
        parts = sections_of("", unit.stages, unit.points, groups, ("total", "partial"))[1]
        (by_reflux, by_cut), D = by.by_target @ row, unit.targets[1].value
        slopes = [by_reflux / D, *(parts @ by.by_stages @ row)]
        if self.carrier:
            x = self.context.fractions(self.rows[1, FLOWS])
            slopes.append(x @ by.by_feed[1, :n] @ row + self.rises * (by_cut - by_reflux * now[0] / D**2))
        return math.log(leak), -np.nan_to_num(np.array(slopes) * now)

    def _cost(self, solution: UnitSolution, now: Floats) -> tuple[float, Floats]:
        """With what the carrier costs further on; and how its logarithm rises with that of each quantity."""
        estimator, sections = self.estimator, now[1 : 3 + self.upper]
        stages, vapor = float(sections.sum()), max(float(solution.unit.loads_of(solution).vapor.max()), now[0])
        whole, short = estimator.column_cost(vapor, stages), estimator.column_cost(vapor, 0.0)
        rise = (estimator.column_cost(1.1 * vapor, stages) - whole) / 0.1 * now[0] / vapor
        shares = [rise, *(max(whole - short, 0.05 * whole) * sections / stages)]
        if self.carrier:
            heavy = self.carrier.kind not in (AZEOTROPE, LIGHTS)
            shares.append(estimator.marginal * now[-1] * (0.1 + self._heat / LATENT_HEAT if heavy else 2.0))
            whole += shares[-1]
        return whole, np.array(shares) / whole

    @property
    def _heat(self) -> float:
        """That which a mole of the carrier gives up in its cooler."""
        if not (self.carrier and self.carrier.temperature and self.context.can_price):
            return 0.0
        boiling = self.context.saturated(self.rows[1:, FLOWS], self.rough.pressure)
        return max(float(boiling[0, len(self.members)] - self.rows[1, len(self.members)]), 0.0)

    def _trial(self, value: float, rough: float, solution: UnitSolution, now: Floats) -> Trial | str:
        pool, unit, found = self.estimator.pool, solution.unit, solution.detail
        T = solution.outlets[:2, TEMPERATURE].tolist()
        if self.context.mixture.has_temperature and T[1] > (self.column.max_bottom_temperature or math.inf) + 2.0:
            return too_hot(self.column.max_bottom_temperature or math.inf)
        loads = unit.loads_of(solution)
        if unit.is_automatic:
            with contextlib.suppress(SeqoptError):
                unit = unit.fitted_to(loads)
        sizing = unit.sizing(Conditions.of(solution))
        items = unit_cost(solution, sizing).items
        share = annual_share(self.context.economics)
        carrier = self.carrier and replace(self.carrier, flows=pool.spread(self.members, solution.inlets[1, FLOWS]))
        if carrier and carrier.temperature:
            boils = pool.boiling(self.members, self.rough.pressure, carrier.flows).T
            fixed, running = self.estimator.cooling(now[-1] * self._heat, boils, carrier.temperature)
            items += [CostItem("", "solvent cooler", fixed / share, running)] * (running > 0.0)
        cost = sum(share * i.capital_USD + i.operating_USD_yr for i in items) or float(loads.vapor.max())
        flows = pool.spread(self.members, solution.outlets[:2, FLOWS])
        belongs = np.array([end.flows > 0.0 for end in self.ends])
        top = np.where(belongs[0], np.where(belongs[1], flows[0], flows.sum(axis=0)), 0.0)
        asked = tuple(Specification(target.kind, float(f"{target.value:.9g}")) for target in unit.targets)
        guess = liquid_guess(solution) if has_two_liquid_stages(solution) else {}
        column: Column = replace(self.asked, stages=unit.stages, specifications=asked, liquid_guess=guess)
        column = replace(column, tried_internals=unit.stated.hardware.internals)
        links = {port: (Link(side, flows[side]),) for side, port in enumerate(ENDS)}
        stages = {MAIN: unit.points[0], UPPER: unit.points[-1]}
        names, duties = self.context.mixture.names, (1e-3 * np.abs(loads.duty[0])).tolist()
        ends = solution.outlets[:2, FLOWS]
        distillate, bottoms = (Outlet(KMOL_H * f.sum(), self.context.named(f / f.sum())) for f in ends)
        result = ColumnResult(
            "rigorous",
            float(solution.outlets[0, PRESSURE]),
            distillate,
            bottoms,
            stages=unit.stages,
            reflux_ratio=found.reflux_ratio,
            boilup_ratio=found.boilup_ratio,
            condenser_kW=duties[0] if self.context.mixture.has_enthalpy else None,
            reboiler_kW=duties[1] if self.context.mixture.has_enthalpy else None,
            keys=(names[loads.keys[0]], names[loads.keys[1]]),
        )
        return Trial(cost * min(value / rough, 1.15), Part(column, links, tuple(items), stages, result), carrier, top)


def _step(miss: float, gains: Floats, shares: Floats, sections: int, damping: float) -> Floats:
    """In the logarithms of the quantities: the cheapest step that ends the miss, with the cost taken as a parabola.

    Each quantity then moves in proportion to how far its gain for the money is from a common price.
    """
    worth = np.maximum(gains, 0.0) / shares
    if float(worth @ shares) / shares.sum() < 1e-3 * abs(miss):
        return np.full(gains.size, math.copysign(_LONGEST_STEP, miss))
    ease, low, high = np.array([_VAPOR_STEP, *[_SECTION_STEP] * sections, _CARRIER_STEP][: gains.size]).T
    low = low * (miss < 1.0)  # far from the products, a slope says little of what is spare
    prices = np.geomspace(0.02, _DEAREST, 60)[:, None] / worth.max()
    steps = np.clip(damping * ease * (prices * worth - 1.0), low, high)
    return steps[np.abs(steps @ np.maximum(gains, 0.0) - miss).argmin()]
