"""Pseudo-transient Newton on all MESH equations at once.

Every block gets a hold-up, and each iteration is one linearized implicit time step. With a short step the method
is the start-up of a real column, which finds a steady state from anywhere; with a long one it is Newton's. The
step shrinks where the compositions leap, and grows while they move gently.
"""

from __future__ import annotations

import math

import numpy as np

from seqopt.numerics.jit import Floats, kernel, leaf
from seqopt.units.column.rigorous.blocks import padded
from seqopt.units.column.rigorous.mesh import (
    SOURCES,
    Cascade,
    Phases,
    find_phases,
    find_residuals,
    new_system,
    solve_linearized,
)
from seqopt.units.column.rigorous.outputs import find_outputs, find_responses

TOLERANCE = 1e-11
_OVERALL = 1e-9  # of a component's feed; a tenth of what the recheck allows
_FLOOR = 1e-60  # of a mole fraction; far below the trace that is still balanced
# The hold-up never quite goes. In a very sharp split the place of a composition front hangs on less than the
# rounding error, and a pure Newton step would throw it about.
LEAST_INERTIA = 1e-13


@leaf
def find_misses(targets: Floats, outputs: Floats, misses: Floats, slopes: Floats) -> float:
    """How far the outputs o are from the two targets; returns the worse, on its own scale.

    targets[k] is (a, w, c) and stands for a·o + w·ln o = c[0]. Fills the misses and their slopes by o.
    """
    worst = 0.0
    for k in range(2):
        miss = -targets[k, 2, 0]
        scale = abs(miss)
        for i in range(outputs.size):
            a, w = targets[k, 0, i], targets[k, 1, i]
            miss += a * outputs[i]
            scale += abs(a * outputs[i])
            slopes[k, i] = a
            if w != 0.0:
                miss += w * math.log(outputs[i])
                scale += abs(w)
                slopes[k, i] += w / outputs[i]
        misses[k] = miss
        if not math.isfinite(miss):
            return math.inf
        if miss != 0.0:
            worst = max(worst, abs(miss) / (scale + targets[k, 2, 1]))
    return worst


@leaf
def meet_targets(cascade: Cascade, misses: Floats, slopes: Floats, responses: Floats, system: Floats) -> bool:
    """Add to Newton's step the moves of the specified flows that meet the linearized targets."""
    a, b, c, d, e, f = 0.0, 0.0, 0.0, 0.0, -misses[0], -misses[1]
    for i in range(slopes.shape[1]):
        a, b = a + slopes[0, i] * responses[0, i], b + slopes[0, i] * responses[1, i]
        c, d = c + slopes[1, i] * responses[0, i], d + slopes[1, i] * responses[1, i]
        e, f = e - slopes[0, i] * responses[SOURCES, i], f - slopes[1, i] * responses[SOURCES, i]
    if cascade.condenser == 0 or cascade.decanter.size:  # such an end has neither a free flow nor a target
        a = 1.0
    if cascade.reboiler == 0:
        d = 1.0
    reflux, boilup = (e * d - b * f) / (a * d - b * c), (a * f - e * c) / (a * d - b * c)
    side = 2 * padded(system.shape[1])
    for j in range(system.shape[0]):
        for k in range(system.shape[1]):
            system[j, k, side + SOURCES] += reflux * system[j, k, side] + boilup * system[j, k, side + 1]
    return math.isfinite(reflux + boilup)


@leaf
def _stride(state: Floats, system: Floats, limit: float) -> float:
    """The size of the step, where 1 is as far as its linearization is trusted."""
    t, side, stride = state.shape[1] - 3, 2 * padded(state.shape[1]) + SOURCES, 0.0
    for j in range(state.shape[0]):
        for i in range(t):
            stride = max(stride, abs(system[j, i, side]) / limit)
        stride = max(stride, abs(system[j, t, side]) / (0.5 * limit * state[j, t]))
        flow = abs(system[j, t + 1, side]) + abs(system[j, t + 2, side])
        stride = max(stride, 0.5 * flow / (state[j, t + 1] + state[j, t + 2]))
        if not math.isfinite(flow):
            return math.inf
    return stride


@leaf
def _advance(state: Floats, system: Floats, n: int, share: float, deepest: float) -> None:
    """Take a share of the step. No fraction or flow falls below `deepest` times its value."""
    t, side = state.shape[1] - 3, 2 * padded(state.shape[1]) + SOURCES
    for j in range(state.shape[0]):
        for first in range(0, t, n):
            total = 0.0
            for i in range(first, first + n):
                value = max(state[j, i] + share * system[j, i, side], deepest * state[j, i])
                state[j, i] = max(value, _FLOOR) if value > 0.0 else 0.0
                total += state[j, i]
            total = 1.0 / total
            for i in range(first, first + n):
                state[j, i] *= total
        state[j, t] += share * system[j, t, side]
        for k in range(t + 1, t + 3):
            state[j, k] = max(state[j, k] + share * system[j, k, side], deepest * state[j, k])


@leaf
def _balances_overall(cascade: Cascade, residual: Floats) -> bool:
    """At a high reflux, residuals that are small beside the flows within may add up to a gap in the products."""
    for i in range(cascade.feed.shape[1] - 1):
        gap, fed = 0.0, 0.0
        for j in range(residual.shape[0]):
            gap, fed = gap + residual[j, i], fed + cascade.feed[j, i]
        if abs(gap) > _OVERALL * fed > 0.0:
            return False
    return True


@kernel
def iterate(
    fluid: Floats,
    cascade: Cascade,
    targets: Floats,
    state: Floats,
    phases: Phases,
    outputs: Floats,
    time_step: float,
    limit: float,
    most: int,
) -> tuple[float, int]:
    """Move `state` toward the solution; returns the worst residual and the iterations taken.

    `time_step` is the first step in residence times, `limit` the most that a mole fraction may move in one.
    `phases` and `outputs` are left as those of the final state.
    """
    blocks, size = state.shape
    system, residual = new_system(blocks, size, 1), np.zeros((1, blocks, size))
    responses, slopes, misses = np.zeros((3, outputs.size)), np.zeros((2, outputs.size)), np.zeros(2)
    worst, polished = math.inf, 0
    for iteration in range(most + 1):
        find_phases(fluid, cascade, state, phases)
        worst = find_residuals(cascade, state, phases, residual[0])
        find_outputs(cascade, state, phases, residual[0], outputs)
        worst = max(worst, find_misses(targets, outputs, misses, slopes))
        polish = worst <= TOLERANCE and polished < 2 and not _balances_overall(cascade, residual[0])
        if not (polish or TOLERANCE < worst < math.inf) or iteration == most:
            return worst, iteration
        polished += polish
        stride = math.inf
        for _ in range(8):
            if solve_linearized(cascade, state, phases, residual, 1.0 / time_step, system):
                find_responses(cascade, state, phases, residual[:0], system, responses)
                if meet_targets(cascade, misses, slopes, responses, system):
                    stride = _stride(state, system, limit)
            if stride < 3.0:
                break
            time_step = max(min(time_step / 4.0, 10.0 * blocks * blocks), 0.05)
        if not stride < math.inf:
            return math.inf, iteration
        _advance(state, system, phases.K.shape[1], 1.0 / max(stride, 1.0), min(0.01, max(stride**2, 1e-12)))
        time_step = min(
            max(time_step * min(max(0.8 / stride, 0.4), max(4.0, 0.02 / stride)), 0.05), 1.0 / LEAST_INERTIA
        )
    return worst, most


# For each attempt: the first time step, the most that a mole fraction may move in a step, and the steps.
_SETTINGS = ((1e9, 0.3, 40), (1.0, 0.15, 150), (1.0, 0.25, 1000), (0.3, 0.05, 3000), (1e4, 0.7, 60), (1e9, 0.3, 20))
# LEAP takes a third of the steps, but where there are several steady states it may end on one that no start-up finds.
# BRIEF is attempt 0 for an optimizer, which would rather shorten its step than wait.
ATTEMPTS, LEAP, BRIEF = 3, 4, 5


def converge(
    fluid: Floats, cascade: Cascade, targets: Floats, state: Floats, phases: Phases, outputs: Floats, attempt: int
) -> tuple[float, int]:
    return iterate(fluid, cascade, targets, state, phases, outputs, *_SETTINGS[attempt])
