"""A column to be rated, its solution, and their translation to the arrays of the kernels."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from seqopt.numerics.jit import Floats
from seqopt.thermo.fluid import LIQUID, VAPOR, one_liquid_at
from seqopt.thermo.liquids import Liquid, liquids_of
from seqopt.units.column.design import Profile
from seqopt.units.column.rigorous.mesh import (
    BOILUP,
    BOTTOM_T,
    CONDENSER_DUTY,
    NO_CONDENSER,
    OUTLETS,
    PARTIAL,
    REBOILER_DUTY,
    REFLUX,
    TOP_T,
    TOTAL,
    Cascade,
    Phases,
)

_CONDENSERS = {"none": NO_CONDENSER, "total": TOTAL, "partial": PARTIAL, "decanter": TOTAL}
_NO_DECANTER = np.empty(0)


@dataclass(frozen=True)
class Target:
    """A specification. The kinds are those of a case, and any that ends in "split": Σ weights·ln(d/b) = value."""

    kind: str
    value: float
    component: int | None = None
    weights: Floats | None = None


@dataclass(frozen=True)
class Draw:
    stage: int
    flow: float  # mol/s, or kg/s if `by_mass`
    vapor: bool = False
    by_mass: bool = False


@dataclass(frozen=True, eq=False)
class Decanter:
    """A total condenser whose condensate parts into two layers. A feed to stage 0 enters it.

    What it does not return to stage 1 is the column's distillate.
    """

    score: Floats  # orders the layers; see `thermo.liquids.split_liquid`
    temperature: float | None = None  # None: at its bubble point
    returned: tuple[float, float] = (1.0, 0.0)  # the share of each layer that is the reflux


@dataclass(frozen=True)
class Problem:
    """In SI units. There is one target for the condenser and one for the reboiler, where they exist.

    The condenser is "total", "partial", "none" or "decanter". The last takes no target: its layers set the reflux.
    """

    stages: int
    pressure: float  # at the top
    feeds: Floats  # (k, n + 1): component flows, molar enthalpy
    feed_stages: tuple[int, ...]
    targets: tuple[Target, ...]
    condenser: str = "total"
    reboiler: str = "partial"
    pressure_drop: float = 0.0  # from the first stage to the last
    efficiency: float = 1.0  # Murphree's, in the vapour of each tray
    draws: tuple[Draw, ...] = ()
    simple: bool = False  # only one steady state is to be expected
    masses: Floats | None = None  # molar masses, kg/mol; needed only for a target or a draw by mass
    decanter: Decanter | None = None  # for the condenser "decanter"
    guess: Floats | None = None  # rows from the top: the component flows of the liquid, per mole of all feeds

    @property
    def by_mass(self) -> bool:
        """Whether any target or draw is specified by mass."""
        return any("mass" in target.kind for target in self.targets) or any(draw.by_mass for draw in self.draws)

    def weights(self, by_mass: bool) -> Floats:
        """What a mole of each component counts for in a flow or a purity."""
        if not by_mass:
            return np.ones(self.feeds.shape[1] - 1)
        assert self.masses is not None
        return self.masses

    @property
    def first(self) -> int:
        """The block of stage 1."""
        return int(self.condenser in ("total", "decanter"))

    @property
    def feed(self) -> Floats:
        """The flow of each component in all feeds."""
        return self.feeds[0, :-1] if len(self.feeds) == 1 else self.feeds[:, :-1].sum(axis=0)

    @property
    def points(self) -> tuple[int, ...]:
        """The stages of the feeds, then those of the draws."""
        return (*self.feed_stages, *(draw.stage for draw in self.draws))

    def with_stages(self, stages: int, points: Sequence[int]) -> Problem:
        fed = len(self.feed_stages)
        draws = tuple(replace(draw, stage=at) for draw, at in zip(self.draws, points[fed:], strict=True))
        return replace(self, stages=stages, feed_stages=tuple(points[:fed]), draws=draws)

    @property
    def ends(self) -> tuple[int, ...]:
        """The flows that are free to meet the targets: 0 for the reflux, 1 for the boil-up."""
        return (0,) * (self.condenser in ("total", "partial")) + (1,) * (self.reboiler != "none")


@dataclass(frozen=True)
class Solution:
    problem: Problem
    cascade: Cascade
    state: Floats
    phases: Phases
    outputs: Floats
    solver: str
    iterations: int
    residual: float  # the worst, on its own scale
    smaller_layers: Floats | None = None  # each block's share of a second liquid, if the fluid may form one

    def simplest(self, fluid: Floats) -> Floats:
        """The fluid without its test for a second liquid, which takes most of the time, if no block has one."""
        is_dry = self.smaller_layers is not None and not self.smaller_layers.any()
        return fluid[one_liquid_at(fluid) :] if is_dry else fluid

    @property
    def outlets(self) -> Floats:
        """(outlets, n + 1): component flows and molar enthalpy of distillate, bottoms and side draws."""
        return self.outputs[OUTLETS:].reshape(-1, self.problem.feeds.shape[1])

    @property
    def reflux_ratio(self) -> float:
        if self.problem.decanter is not None:
            return float(self.outputs[REFLUX] / (self.outlets[0, :-1].sum() + 1e-300))
        return float(self.state[0, -2] / self.state[0, -1]) if self.problem.condenser != "none" else 0.0

    @property
    def boilup_ratio(self) -> float:
        return float(self.state[-1, -1] / self.state[-1, -2]) if self.problem.reboiler != "none" else 0.0

    def liquids(self, fluid: Floats) -> list[tuple[Liquid, Liquid] | None]:
        """For each stage from the top, its two liquid phases; or None where it has one."""
        profile = self.profile
        return [
            liquids_of(fluid, *stage) for stage in zip(profile.T.tolist(), profile.P.tolist(), profile.x, strict=True)
        ]

    @functools.cached_property
    def profile(self) -> Profile:
        stages, y = slice(self.problem.first, None), self.phases.y
        T, liquid, vapor = self.state[stages, -3:].T
        return Profile(T, self.cascade.P[stages], liquid, vapor, self.state[stages, : y.shape[1]], y[stages])


def cascade_of(problem: Problem) -> Cascade:
    first, n = problem.first, problem.feeds.shape[1] - 1
    blocks = problem.stages + first
    feed, draw = np.zeros((blocks, n + 1)), np.zeros((blocks, 2))
    for (*flows, h), stage in zip(problem.feeds.tolist(), problem.feed_stages, strict=True):
        for i, amount in enumerate((*flows, h * sum(flows))):
            feed[stage - 1 + first, i] += amount
    outlets, drawn = [(0, VAPOR), (blocks - 1, LIQUID)], [0.0, 0.0]
    for side in problem.draws:
        outlets.append((side.stage - 1 + first, VAPOR if side.vapor else LIQUID))
        drawn.append(side.flow)
        draw[outlets[-1]] += side.flow
    P, efficiency = np.empty(blocks), np.empty(blocks)
    P[:], efficiency[:] = problem.pressure, problem.efficiency
    if problem.pressure_drop:
        P[first:] += np.linspace(0.0, problem.pressure_drop, problem.stages)
    efficiency[-1] = 1.0
    if problem.condenser != "none":
        efficiency[0] = 1.0
    ends = _CONDENSERS[problem.condenser], int(problem.reboiler != "none")
    decanter = _NO_DECANTER
    if problem.decanter is not None:
        decanter = np.array([problem.decanter.temperature or 0.0, *problem.decanter.returned, *problem.decanter.score])
    return Cascade(feed, draw, P, efficiency, np.array(outlets, dtype=np.int64), np.array(drawn), *ends, decanter)


def outlet_flows(outlet: int, n: int) -> slice:
    """Where an outlet's component flows stand among the outputs."""
    return slice(OUTLETS + outlet * (n + 1), OUTLETS + outlet * (n + 1) + n)


def target_rows(problem: Problem) -> Floats:
    """The targets as `newton.find_misses` takes them: for each end (a, w, c), where a·o + w·ln o = c[0]."""
    n = problem.feeds.shape[1] - 1
    rows = np.zeros((2, 3, OUTLETS + (2 + len(problem.draws)) * (n + 1)))
    top, bottom = outlet_flows(0, n), outlet_flows(1, n)
    for end, target in zip(problem.ends, problem.targets, strict=True):
        a, w, c, value = rows[end, 0], rows[end, 1], rows[end, 2], target.value
        place, _, measure = target.kind.partition("_")
        own = top if place in ("reflux", "distillate") else bottom
        if measure.startswith("mass_"):
            a[own] = problem.weights(True)
            if target.component is None:
                c[0] = value
            else:
                a[own] *= (np.arange(n) == target.component) - value
        elif measure == "temperature":
            a[TOP_T if place == "condenser" else BOTTOM_T], c[0] = 1.0, value
        elif measure == "ratio":
            a[REFLUX if place == "reflux" else BOILUP], a[own] = 1.0, -value
            c[1] = 1e-3 * sum(problem.feed.tolist())  # the scale of a ratio of zero
        elif measure == "flow":
            a[own], c[0] = 1.0, value
        elif measure == "duty":
            a[CONDENSER_DUTY if place == "condenser" else REBOILER_DUTY], c[0] = 1.0, value
        elif measure == "purity":
            a[own] = -value
            a[own][target.component] = 1.0 - value
        elif measure == "recovery":
            for outlet in range(2 + len(problem.draws)):
                a[outlet_flows(outlet, n)][target.component] = -value
            a[own][target.component] = 1.0 - value
        else:
            assert target.weights is not None
            w[top], w[bottom], c[0] = target.weights, -target.weights, value
    return rows


def split_target(solution: Solution) -> Target:
    """The present cut between the products, measured on the components that distribute most.

    Near a sharp split the purities leap with the distillate flow, but they follow this measure smoothly.
    """
    d, b = solution.outlets[:2, :-1]
    weights = d * b / np.maximum(d + b, 1e-300)
    weights[weights < 1e-4 * weights.max()] = 0.0
    weights /= weights.sum()
    used = weights > 0.0
    return Target("split", float(weights[used] @ np.log(d[used] / b[used])), weights=weights)
