"""Sequential quadratic programming (SQP) in a trust region, along a path of steady states.

The constraints are elastic, so the path may start, and pass, where they are not met. A step is judged by the augmented
Lagrangian, which does not punish it for the curvature of the constraints. One that cannot be simulated is shortened.
"""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from seqopt.numerics.jit import Floats
from seqopt.optimization.rigorous.point import Point
from seqopt.optimization.rigorous.quadratic import Curvature, Step, quadratic_step
from seqopt.progress import Advance

_PENALTIES = (1.0, 10.0, 100.0)  # the most that a unit of violation may cost, in ln cost
_FIRST_RADIUS, _LARGEST_RADIUS, _SHORT_STEP = 0.4, 0.8, 0.1
RADIUS = 0.5  # of a step by which a point is valued
_CONVERGED_RADIUS = 0.03
_ROUNDING = 5e-3  # of the cost, which whole stages may add
_MOST_STEPS = 60
_STEPS_AHEAD = 2.0  # what all later steps may gain, over what the model foresees for the next
_STALL, _HEADWAY = 6, 0.05  # steps, in which at least this share of a violation must go


@dataclass(eq=False)
class Sqp:
    """One local optimization. It keeps its multipliers, penalty and curvature from one call to the next."""

    advance: Advance
    multipliers: Floats
    penalty: float = _PENALTIES[0]
    curvature: Curvature = field(default_factory=Curvature)
    most_rise: float = np.inf  # of the violation in one step, whatever that saves
    cheapest: Point | None = None  # of the feasible designs that it has passed

    def step(self, point: Point, radius: float, stages: Floats | None) -> Step:
        return quadratic_step(point, self.curvature.hessian(point, self.multipliers), self.penalty, radius, stages)

    def promise(self, point: Point, step: Step) -> float:
        """The objective that a step leads to by the model, with the penalty on what it leaves unmet."""
        return point.objective + step.change + self.penalty * step.violation

    def whole_value(self, point: Point) -> float:
        """The objective that a full step would reach with the stages held."""
        return self.promise(point, self.step(point, RADIUS, point.held_stages))

    def converged_value(self, point: Point) -> float:
        """The same where the iterations have ended. What a long step still promises there has proved out of reach."""
        step = self.step(point, _CONVERGED_RADIUS, point.held_stages)
        return self.whole_value(point) if step.violation > 1e-7 else self.promise(point, step)

    def relaxed_value(self, point: Point) -> float:
        """The same with continuous sections. In a dry one a fraction of a stage seems to do wonders, so the nearest
        whole stages set a floor."""
        held = point.barred(np.zeros((2, point.tangent.integer.sum()), dtype=bool))
        floor = self.whole_value(point.rounded()) - _ROUNDING
        return max(self.promise(held, self.step(held, RADIUS, None)), floor)

    def remember(self, point: Point) -> None:
        whole = point.rounded()
        if whole.is_feasible and (self.cheapest is None or whole.objective < self.cheapest.objective):
            self.cheapest = whole

    def trial(self, point: Point, step: Step) -> Point | None:
        self.advance(1)
        if (found := point.after(step.direction)) is None:
            return None
        self.curvature.record(point, *found)
        self.remember(found[0])
        return found[0]

    def minimize(self, point: Point, whole: bool, tolerance: float, to_beat: float = np.inf) -> Point:
        """With the sections continuous, or held at `whole` stages. The penalty rises while it leaves a violation.

        It gives up once the objective `to_beat` is out of sight.
        """
        while True:
            before, (point, left) = point.violation, self.iterate(point, whole, tolerance, to_beat)
            hopeless = self.penalty > _PENALTIES[0] and point.violation > max(0.7 * before, 0.05)
            if left <= 1e-7 or hopeless or self.penalty == _PENALTIES[-1]:
                return point
            self.penalty = _PENALTIES[_PENALTIES.index(self.penalty) + 1]

    def iterate(self, point: Point, whole: bool, tolerance: float, to_beat: float = np.inf) -> tuple[Point, float]:
        """At the present penalty. Also returns the violation that a full step would leave."""
        radius, stages = _FIRST_RADIUS, point.held_stages if whole else None
        values, barred = [], np.zeros((2, point.tangent.integer.sum()), dtype=bool)
        for _ in range(_MOST_STEPS):
            step = self.step(point.barred(barred), radius, stages)
            self.multipliers = step.multipliers
            stiffness = np.maximum(step.multipliers, 0.1)
            before = _merit(point.objective, point.constraints, step.multipliers, stiffness)
            linear = point.constraints + point.jacobian @ step.direction
            foreseen = before - _merit(point.objective + step.change, linear, step.multipliers, stiffness)
            if foreseen < max(tolerance, 1e-3 * self.penalty * step.violation):
                break
            if to_beat < np.inf and self._hope(point, stages) > to_beat:
                break
            trial = self.trial(point, step)
            trial = trial if trial and trial.violation < point.violation + self.most_rise else None
            gain = (
                before - _merit(trial.objective, trial.constraints, step.multipliers, stiffness) if trial else -np.inf
            )
            crossed = np.rint(point.stages_after(step.direction))
            if gain < 0.1 * foreseen and trial and step.length < _SHORT_STEP and crossed.any():
                # Half-way to the next stage, the model about that column takes over. Here it has shown that the stage
                # does not pay, which is no reason to hold back the other variables.
                barred |= [crossed < 0.0, crossed > 0.0]
                radius = max(radius, 2.0 * _SHORT_STEP)
            elif gain < 0.1 * foreseen:
                radius = 0.4 * step.length
            elif gain > 0.6 * foreseen:
                radius = min(max(2.0 * step.length, radius), _LARGEST_RADIUS)
            if trial and gain > 0.0:
                point = trial
            values.append(point.objective + self.penalty * point.violation)
            stalled = (
                len(values) > _STALL and values[-_STALL - 1] - values[-1] < _HEADWAY * self.penalty * step.violation
            )
            if radius < 0.1 * np.sqrt(tolerance) or (stalled and step.violation > 1e-7):
                break
        return point, self.step(point, _FIRST_RADIUS, stages).violation

    def _hope(self, point: Point, stages: Floats | None) -> float:
        """The least objective that further steps are likely to reach."""
        step = self.step(point, RADIUS, stages)
        return point.objective + step.change + _STEPS_AHEAD * min(step.change, 0.0) - self.penalty * step.violation

    def restore(self, point: Point) -> Point:
        """Newton's method on what is left of the violation, by the shortest steps, with the loops closed tightly."""
        radius, stages = _FIRST_RADIUS, point.held_stages
        for attempt in range(10):
            if point.is_feasible and (attempt or not point.state.guess.size):
                break
            step = quadratic_step(point, np.eye(point.offset.size), 1e3, radius, stages, pull=0.0)
            found = point.after(step.direction, 1e-10) if step.violation < 0.5 * point.violation + 1e-7 else None
            if found and (found[0].is_feasible or found[0].violation < point.violation + 1e-3):
                point = found[0]
            else:
                radius = 0.3 * step.length
        return point


def _merit(objective: float, constraints: Floats, multipliers: Floats, stiffness: Floats) -> float:
    shifted = np.maximum(multipliers + stiffness * constraints, 0.0)
    return objective + float(((shifted**2 - multipliers**2) / (2.0 * stiffness)).sum())
