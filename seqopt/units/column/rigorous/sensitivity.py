"""How a solved column's outputs respond to its feeds, targets, side draws, pressure and stages.

One factorization of the MESH Jacobian gives them all. Each cause is a *source*: its direct effect on the
residuals.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from seqopt.errors import NotConverged
from seqopt.numerics.jit import Floats, kernel
from seqopt.thermo.fluid import LIQUID, VAPOR
from seqopt.units.column.rigorous.mesh import (
    CONDENSER_DUTY,
    REBOILER_DUTY,
    SOURCES,
    Cascade,
    Phases,
    find_phases,
    find_residuals,
    new_phases,
    new_system,
    solve_linearized,
)
from seqopt.units.column.rigorous.newton import LEAST_INERTIA, find_misses
from seqopt.units.column.rigorous.outputs import find_outputs, find_responses
from seqopt.units.column.rigorous.problem import Solution, outlet_flows, target_rows


@dataclass(frozen=True)
class Sensitivities:
    """Derivatives of the outputs, which are the last axis. The other targets and draws are held."""

    by_feed: Floats  # (feeds, n + 1, outputs): by each component flow and by the molar enthalpy
    by_target: Floats  # (targets, outputs): by the value of a flow, ratio, duty, temperature or split
    # (2 + points, outputs): by a stage more at the top, by one more at the bottom, and by moving each of
    # `Problem.points` a stage down
    by_stages: Floats
    by_pressure: Floats  # (outputs,): by ln P at the top, with the pressure drop held
    by_draw: Floats  # (draws, outputs): by the flow of each side draw, in mol/s or kg/s as it is specified


@kernel
def _respond(cascade: Cascade, state: Floats, phases: Phases, sources: Floats, responses: Floats) -> bool:
    system = new_system(state.shape[0], state.shape[1], sources.shape[0])
    if not solve_linearized(cascade, state, phases, sources, LEAST_INERTIA, system):
        return False
    find_responses(cascade, state, phases, sources, system, responses)
    return True


def sensitivities(
    fluid: Floats, solution: Solution, stages: bool = False, pressure: bool = False, stage_drop: float = 0.0
) -> Sensitivities:
    """Those by stages and by pressure are zero unless asked for. Each stage more loses `stage_drop`."""
    problem, outputs, fluid = solution.problem, solution.outputs, solution.simplest(fluid)
    (count, width), ends = problem.feeds.shape, list(problem.ends)
    fed, moves, draws = count * width, 2 + len(problem.points), len(problem.draws)
    sources = np.zeros((fed + draws + stages * moves + pressure, *solution.state.shape))
    for k, (stream, stage) in enumerate(zip(problem.feeds, problem.feed_stages, strict=True)):
        source = sources[k * width : (k + 1) * width, stage - 1 + problem.first]
        source[:-1, : width - 1] = np.eye(width - 1)
        source[:-1, -1], source[-1, -1] = stream[-1], stream[:-1].sum()
    drawn, specified = _draw_more(solution, sources[fed : fed + draws])
    responses, direct = np.zeros((2, SOURCES + len(sources), outputs.size))
    if stages:
        _change_stages(solution, sources[fed + draws : fed + draws + moves])
    if stages and stage_drop:
        depth = np.maximum(np.arange(len(solution.state)) - problem.first, 0) / max(problem.stages - 1, 1)
        source, direct[SOURCES + fed + draws :][:2] = _raise_pressure(fluid, solution, stage_drop * depth)
        sources[fed + draws :][:2] += source
    if pressure:
        sources[-1], direct[-1] = _raise_pressure(fluid, solution, problem.pressure)

    solved = _respond(solution.cascade, solution.state, solution.phases, sources, responses)
    responses += direct
    responses[SOURCES + fed : SOURCES + fed + draws] += drawn
    gradients = np.zeros((2, outputs.size))
    find_misses(target_rows(problem), outputs, np.zeros(2), gradients)
    # The reflux, the boil-up and the molar flows of the draws move so that every specification stays met.
    gradients = np.concatenate([gradients[ends], specified])
    free = responses[[*ends, *range(SOURCES + fed, SOURCES + fed + draws)]]
    try:
        by_miss = np.linalg.solve(free @ gradients.T, free).astype(float)
    except np.linalg.LinAlgError:
        solved = False
    if not (solved and np.isfinite(by_miss).all()):
        raise NotConverged("its solution is singular. Try other specifications.")
    held = responses[SOURCES:] - (responses[SOURCES:] @ gradients.T) @ by_miss
    per_ratio = {"reflux_ratio": solution.state[0, -1], "boilup_ratio": solution.state[-1, -2]}
    return Sensitivities(
        held[:fed].reshape(count, width, -1),
        by_miss[: len(ends)] * np.array([per_ratio.get(target.kind, 1.0) for target in problem.targets])[:, None],
        held[fed + draws : fed + draws + moves] if stages else np.zeros((moves, outputs.size)),
        held[-1] if pressure else np.zeros(outputs.size),
        by_miss[len(ends) :],
    )


def _draw_more(solution: Solution, sources: Floats) -> tuple[Floats, Floats]:
    """Fill the source for one mol/s more of each side draw.

    Returns its direct effect on the outputs, and the gradient of the draw's specified flow by the outputs.
    """
    problem, n = solution.problem, solution.phases.K.shape[1]
    direct, specified = np.zeros((2, len(problem.draws), solution.outputs.size))
    for k, draw in enumerate(problem.draws):
        block, own = draw.stage - 1 + problem.first, outlet_flows(2 + k, n)
        x = solution.phases.y[block] if draw.vapor else solution.state[block, :n]
        sources[k, block, :n], sources[k, block, -1] = -x, -solution.phases.h[block, VAPOR if draw.vapor else LIQUID]
        direct[k, own], specified[k, own] = x, problem.weights(draw.by_mass)
    return direct, specified


def _change_stages(solution: Solution, sources: Floats) -> None:
    problem, last = solution.problem, len(solution.state) - 1
    blocks = [stage - 1 + problem.first for stage in problem.points]
    flows = [*problem.feeds[:, :-1].sum(axis=1), *(draw.flow for draw in problem.draws)]
    knots = sorted(block for block, flow in zip(blocks, flows, strict=True) if flow > 0.0)
    slivers = [_sliver(solution, *section) for section in pairwise([0, *knots, last])]
    sources[0], sources[1] = slivers[0], slivers[-1]
    for k, (block, flow) in enumerate(zip(blocks, flows, strict=True)):
        if flow <= 0.0:
            continue
        if k >= len(problem.feeds) or sum(abs(block - knot) < 3 for knot in knots) == 1:
            sources[2 + k] = slivers[knots.index(block)] - slivers[knots.index(block) + 1]
        else:  # with no section between it and the next point, a little of the feed itself is moved
            above, below = max(block - 1, problem.first), min(block + 1, last)
            stream = np.zeros(sources.shape[2])
            stream[: problem.feeds.shape[1] - 1], stream[-1] = (problem.feeds[k, :-1], flow * problem.feeds[k, -1])
            sources[2 + k, above] -= stream / max(below - above, 1)
            sources[2 + k, below] += stream / max(below - above, 1)
    for block in set(knots):
        # Feeds on one stage, such as a solvent and its make-up, trade one section for the other if they move together.
        own = [k for k in range(len(problem.feeds)) if blocks[k] == block and flows[k] > 0.0]
        if len(own) > 1 and sum(abs(block - knot) < 3 for knot in knots) == len(own):
            at, rows, shares = knots.index(block), np.add(own, 2), np.take(flows, own)
            error = slivers[at] - slivers[at + len(own)] - sources[rows].sum(axis=0)
            sources[rows] += np.multiply.outer(shares / shares.sum(), error)
    for k in (k for k in range(len(problem.feeds), len(blocks)) if flows[k] > 0.0 and knots.count(blocks[k]) == 2):
        # At a thermal coupling a feed and a draw share a stage. Moving both moves a stage to the other section.
        at, other = knots.index(blocks[k]), blocks.index(blocks[k])
        if other < len(problem.feeds):
            sources[2 + k] = slivers[at] - slivers[at + 2] - sources[2 + other]


def _sliver(solution: Solution, top: int, bottom: int) -> Floats:
    """The source for a stage more in the section between two blocks.

    A sliver of a stage between blocks j and j + 1 changes the liquid that passes by dl/dj. That much more
    reaches the block below, and that much less returns to the block above. The sliver is spread over the
    section. Flows change geometrically along a profile, so dl/dj is taken as l·d(ln l)/dj.
    """
    state, n = solution.state, solution.problem.feeds.shape[1] - 1
    source = np.zeros_like(state)
    # The liquid from blocks top to bottom - 1 lies on the section's operating line. A shorter section has
    # to make do with the blocks around it.
    short = bottom - top < 2
    rows = np.arange(max(bottom - 1, 0), max(bottom, 1) + 1)[: len(state)] if short else np.arange(top, bottom)
    if rows.size < 2:
        return source
    inner = np.arange(1, rows.size - 1) if rows.size > 2 else np.arange(1)
    before, here, after = rows[np.maximum(inner - 1, 0)], rows[inner], rows[inner + 1]
    span, h = (after - before)[:, None], solution.phases.h[:, LIQUID, None]
    x, L = state[here, :n], state[here, -2, None]
    dx = x * np.log((state[after, :n] + 1e-300) / (state[before, :n] + 1e-300)) / span
    dx -= x * dx.sum(axis=1, keepdims=True)
    dL = 0.0 if short else (state[after, -2, None] - state[before, -2, None]) / span
    change = np.zeros((inner.size, state.shape[1]))
    change[:, :n], change[:, -1:] = L * dx + dL * x, L * (h[after] - h[before]) / span + dL * h[here]
    source[here] -= change / inner.size
    source[here + 1] += change / inner.size
    return source


def _raise_pressure(fluid: Floats, solution: Solution, rise: Floats | float) -> tuple[Floats, Floats]:
    """The source for a rise in the pressure of each block, and its direct effect on the outputs.

    The phase models give no slopes by pressure, so these are central differences at the fixed state.
    """
    state, step = solution.state, 1e-5 * solution.problem.pressure / max(np.max(rise), 1e-300)
    phases = new_phases(len(state), solution.phases.K.shape[1], state.shape[1])
    residuals, outputs = np.zeros((2, *state.shape)), np.zeros((2, solution.outputs.size))
    for side, sign in enumerate((-1.0, 1.0)):
        cascade = solution.cascade._replace(P=solution.cascade.P + sign * step * rise)
        find_phases(fluid, cascade, state, phases)
        find_residuals(cascade, state, phases, residuals[side])
        find_outputs(cascade, state, phases, residuals[side], outputs[side])
    outputs[:, [CONDENSER_DUTY, REBOILER_DUTY]] = 0.0  # the source carries these
    return (residuals[1] - residuals[0]) / (2.0 * step), (outputs[1] - outputs[0]) / (2.0 * step)
