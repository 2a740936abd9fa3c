"""Rough costs, from Underwood's and Fenske's equations on real volatilities. They decide what is tried first."""

from __future__ import annotations

import functools
import itertools
import math
from typing import NamedTuple

import numpy as np

from costing.utilities import serve
from seqopt.economics.objective import annualized, cost_items, unit_objective
from seqopt.numerics.jit import Floats
from seqopt.synthesis.pool import Members, Pool, members_of
from seqopt.synthesis.tasks import AZEOTROPE, HEAVIES, LIGHTS, Stream, destination
from seqopt.thermo.constants import ATMOSPHERE
from seqopt.units.base import Duty, Sizing
from seqopt.units.column.loads import Loads
from seqopt.units.column.sizing import column_sizing
from seqopt.units.column.specification import Column

LATENT_HEAT = 36e3  # J/mol, of a typical liquid
_USUAL_STAGES = 30.0
_LEAST_LN_VOLATILITY = 0.02
_TRACE_TO_A_PRODUCT, _TRACE_ONWARD = 0.9, 0.5  # of what the nearest product may hold
_TRACES_OF_SOLVENT = (0.1, 0.9)  # of those two
_MOST_SOLVENT = 0.01  # a mole fraction, of which those shares count where no product sets a limit
_PRICED_LOSS = 0.01  # what a leak may cost, over the cost of boiling the feed


class Rough(NamedTuple):
    cost: float
    pressure: float
    vapor: float
    rectifying: float  # stages
    stripping: float


class Estimator:
    def __init__(self, pool: Pool) -> None:
        self.pool, self._economics = pool, pool.job.case.economics
        self._context = pool.context(members_of(pool.feed))
        self._size = float(pool.feed.sum())
        small, large = (self._equipment(share * self._size) for share in (0.2, 2.0))
        self._scale = small, math.log10(large / small) if small > 0.0 and large > 0.0 else 1.0
        self.joined = functools.cache(self._joined)

    def _equipment(self, vapor: float) -> float:
        """All but the utilities of a usual column on the feed, by the case's own costing."""
        context, x, both = self._context, self._context.fractions(self.pool.feed[self.pool.feed > 0.0]), np.ones((1, 2))
        P = self.pool.job.map_pressure
        T = self.pool.boiling(members_of(self.pool.feed), P, self.pool.feed).T
        loads = Loads(
            np.array([_USUAL_STAGES]), P * both, T * both, np.array([[x, x]]), vapor * both, vapor * both,
            vapor * LATENT_HEAT * both, np.array([2.0]), vapor * x[None], np.array([0.4 * vapor]),
        )  # fmt: skip
        if self._economics.function is not None:  # it may know only the real splits, so it is not asked
            return vapor
        sizing = column_sizing(context, Column((), (), P), loads)
        items = [item for item in cost_items(sizing, context) if item.service is None]
        return float(np.ravel(unit_objective(sizing, items, context) if items else sizing.effort)[0])

    def column_cost(self, vapor: float, stages: float = _USUAL_STAGES, P: float = ATMOSPHERE, *T: float) -> float:
        """`T` is that of the top and of the bottom. Infinite where no utility can serve them."""
        cost = self._scale[0] * (vapor / (0.2 * self._size)) ** self._scale[1]
        if not self._context.can_price:
            return cost
        cost *= (0.6 + 0.4 * stages / _USUAL_STAGES) * (1.0 + 0.06 * abs(math.log(P / ATMOSPHERE)))
        for heats, own in zip((False, True), T or (self.pool.cooled + 20.0, 380.0), strict=True):
            service = serve(self._economics, heats, vapor * LATENT_HEAT, own, own)
            cost += math.inf if T and service.shortfall > 0.0 else float(service.operating)
        return cost

    def leaks(self, ends: tuple[Stream, Stream], ln_K: Floats) -> Floats:
        """For each end, the flow of each component that may stray into it; infinite for those that belong there."""
        pool, leaks = self.pool, np.full((2, ln_K.size), math.inf)
        for side, (own, other) in enumerate((ends, ends[::-1])):
            strays = [at for at in other.members if at not in own.members]
            nearest = (min, max)[side](own.members, key=ln_K.__getitem__)
            room, is_all, gain = np.full(ln_K.size, math.inf), False, 1.0
            if nearest < pool.fed and own.net[nearest] > 0.0 and (owner := pool.job.owners[nearest]):
                made = pool.members(owner)
                amount = max(own.net[made].sum(), 0.3 * pool.feed[made].sum())
                is_all = {*own.members} <= {*made} and bool(own.net[made].sum() > 0.7 * pool.feed[made].sum())
                room = amount * pool.tolerated[nearest] * (_TRACE_TO_A_PRODUCT if is_all else _TRACE_ONWARD)
            for carrier in (carrier for carrier in own.carriers if nearest in carrier.members):
                if carrier.kind in (HEAVIES, LIGHTS) and not carrier.upper and np.isfinite(room).any():
                    # It takes its share of a leak back into a feed that has far more of that, where it does no harm.
                    gain = own.flows[nearest] / own.net[nearest]
                else:
                    room = np.minimum(room, carrier.tolerance)
            room[pool.fed :] = (
                np.minimum(room[pool.fed :], _MOST_SOLVENT * own.flows.sum()) * _TRACES_OF_SOLVENT[is_all]
            )
            lost = np.minimum(0.1 * other.flows, _PRICED_LOSS * self.marginal * self._size / (pool.prices + 1e-30))
            if any(carrier.kind != AZEOTROPE for carrier in other.carriers):  # only the feed can make up for its loss
                lost = np.where(other.net > 0.0, np.minimum(lost, 0.3 * other.net), lost)
            leaks[side, strays] = np.min([gain * room, 0.4 * pool.spare, lost], axis=0)[strays]
        return leaks

    def split(self, ends: tuple[Stream, Stream], P: float, solvent: Floats | None = None) -> Rough | str:
        """One column, or why it cannot work. `solvent` is the part of the bottoms that is fed above the rest."""
        pool, top, bottom = self.pool, ends[0].flows, ends[1].flows
        pool.effort += 4e-4
        feed = top + bottom
        members, fed = members_of(feed), feed if solvent is None else np.maximum(feed - solvent, 0.0)
        liquid = fed if solvent is None else 0.25 * fed / fed.sum() + 0.75 * solvent / solvent.sum()
        ln_K = pool.boiling(members, P, liquid).ln_K
        if not np.isfinite(ln_K).all():
            return "a liquid in it cannot boil at this pressure"
        vapor = _minimum_vapor([(math.exp(ln_K[at]), fed[at], top[at]) for at in members_of(fed)])
        if vapor == math.inf:
            return "the volatilities are in the wrong order"
        leaks, heights, T = self.leaks(ends, ln_K), [], []
        for side, (own, sign) in enumerate(((top, 1.0), (bottom, -1.0))):
            strays = np.flatnonzero(np.isfinite(leaks[side]))
            key = int(strays[np.argmax(sign * ln_K[strays])]) if strays.size else None
            x = own if key is None else own + leaks[side, key] * pool.unit[key]
            T.append(pool.boiling(members, P, x).T)
            if solvent is not None and side == 0:
                x = 0.25 * x / x.sum() + 0.75 * solvent / solvent.sum()
            if key is None:
                heights.append(6.0)
                continue
            held = members_of(own)
            at_end = pool.boiling(members, P, x).ln_K
            kept = min(held, key=lambda at: sign * ln_K[at])
            gap = sign * (at_end[kept] * (side == 0 and solvent is not None) - at_end[key])
            if not gap > _LEAST_LN_VOLATILITY:
                return f"{pool.names[key]} cannot be kept out of the {('distillate', 'bottoms')[side]}"
            vapor = max(vapor, 0.7 * own.sum() / abs(math.expm1(-sign * gap)))
            mean = max(0.5 * (min(gap, 3.0) + min(sign * (ln_K[kept] - ln_K[key]), 3.0)), 0.05)
            heights.append(2.0 + 2.0 * math.log(feed[key] / leaks[side, key]) / mean)
        if not math.isfinite(sum(T)):
            return "a liquid in it cannot boil at this pressure"
        if (hottest := pool.hottest(bottom)) and T[1] > hottest - 1.0 and self._context.mixture.has_temperature:
            return too_hot(hottest)
        vapor = 1.15 * max(vapor, top.sum())
        warmed = max(T[1] - pool.boiling(members, P, feed).T, 0.0) * bottom.sum() / 250.0
        cost = self.column_cost(vapor + warmed, sum(heights), P, *T)
        return Rough(cost, P, vapor, *heights) if cost < math.inf else "no utility is hot or cold enough"

    def _joined(self, members: Members) -> list[tuple[int, int]]:
        """The pairs that have an azeotrope, and belong to different products."""
        job = self.pool.job
        pairs = (point.components for point in job.obstacles if len(point.components) == 2)
        return [(i, j) for i, j in pairs if i in members and j in members]

    def rest(self, stream: Stream) -> float:
        """Of all that is still to be done with a stream; on the low side."""
        pool, net = self.pool, stream.net
        if (ended := destination(pool, stream)) or not stream.flows.any():
            return ended[1] if ended else 0.0
        order, cost = pool.by_boiling_point(members_of(net)), 0.0
        runs = [net[list(run)].sum() for _, run in itertools.groupby(order, key=pool.job.owners.__getitem__)]
        for at, flow in enumerate(runs[:-1]):
            cost += self.column_cost(1.4 * flow + 0.25 * sum(runs[at:]))
        lesser = sorted(min(net[i], net[j]) for i, j in self.joined(tuple(order)))
        cost += sum(self.column_cost(1.2 * flow) for flow in lesser[::-1][: len(runs) - 1])
        for carrier in stream.carriers:
            S = float(carrier.flows.sum())
            if carrier.kind == AZEOTROPE:
                cost += self.column_cost(1.7 * S)
            elif runs and carrier.members[0] >= pool.fed:
                cost += self.column_cost(1.3 * runs[-1] + 0.25 * S, 12.0)
            else:
                cost += 0.2 * S * self.marginal
        return cost

    @functools.cached_property
    def marginal(self) -> float:
        """The cost of one more mol/s of vapour."""
        return (self.column_cost(1.1 * self._size) - self.column_cost(self._size)) / (0.1 * self._size)

    def cooling(self, heat: float, T_in: float, T_out: float) -> tuple[float, float]:
        """The yearly cost of a cooler: of its exchanger, and of its coolant."""
        if heat <= 0.0 or not self._context.can_price:
            return 0.0, 0.0
        items = cost_items(Sizing(duties=(Duty("cooler", False, heat, T_in, T_out, ATMOSPHERE),)), self._context)
        operating = float(sum(item.operating for item in items))
        return float(annualized(items, self._economics)) - operating, operating


def _minimum_vapor(parts: list[tuple[float, float, float]]) -> float:
    """Underwood's, for a boiling feed, from each component's volatility, feed and distillate."""
    parts, vapor = sorted(parts, reverse=True), 0.0
    for (light, f_light, d_light), (heavy, f_heavy, d_heavy) in itertools.pairwise(parts):
        sharpness = d_light / f_light - d_heavy / f_heavy
        if sharpness < -0.5 or (sharpness > 0.5 and light < heavy * (1.0 + _LEAST_LN_VOLATILITY)):
            return math.inf
        if sharpness > 1e-6 and light > 1.001 * heavy:
            low, high = heavy, light
            for _ in range(24):
                root = 0.5 * (low + high)
                low, high = (low, root) if sum(a * f / (a - root) for a, f, _ in parts) > 0.0 else (root, high)
            vapor = max(vapor, sum(a * d / (a - root) for a, _, d in parts))
    return vapor


def too_hot(limit: float) -> str:
    return f"its bottoms would boil above {limit:.0f} K ({limit - 273.15:.0f} °C)"
