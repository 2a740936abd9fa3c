"""Converging the recycles by pseudo-transient Newton, on all tears and make-ups at once.

Each tear is given a hold-up, so the first steps follow the plant's own start-up and keep every unit solvable. The
time step grows as long as the linear model predicts the next pass, and the method ends as Newton's.

An optimizer may also free the operating variables. Each step is then the shortest that closes the linearized loops,
measured on the tears and the variables together. A recycle that would run away, as at too low a reflux, is then held
by a small change of that reflux.
"""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from flowsheets.derivatives import Derivatives, guess_scales, kept_positive, pass_derivatives, solve_scaled
from flowsheets.errors import OpenLoop, Unsolved
from flowsheets.model import FlowsheetModel, State, sequential_pass
from flowsheets.stream import Floats
from flowsheets.unit import Freedom, UnitSolution

TOLERANCE = 1e-9
_NEWTON = 1e12  # a time step, in passes, that stands for none
_CONTRACTION = 0.5  # a correction of this share of its step is as bad as an error the size of the residual
_PATIENCE = 15  # steps with a unit that misses its specifications, each of which is a search of its own
_LONGEST = 0.7  # step, in the scales of the guess and the variables
_RELUCTANCE = 3.0  # a step in a variable counts as this many times the same step in a tear


def converge_recycles(
    model: FlowsheetModel,
    guess: Floats,
    starts: Mapping[str, UnitSolution],
    tolerance: float = 0.1 * TOLERANCE,
    most_steps: int = 300,
    freedom: Freedom = Freedom.NONE,
) -> State:
    """The steady state. Check its `unmet`: a unit that cannot meet its specifications does its best."""
    if not model.unknowns:
        return sequential_pass(model, guess, starts, model.flowsheet.nodes)
    state, time_step, strained = sequential_pass(model, guess, starts, model.looping), _NEWTON, 0
    for _ in range(most_steps):
        strained += bool(state.unmet)
        if state.loop_error <= tolerance or strained > _PATIENCE:
            break
        earlier, (state, time_step) = state, _step(state, time_step, freedom, max(most_steps // 4, 1))
        if max(tolerance, 0.5 * earlier.loop_error) < state.loop_error <= TOLERANCE:  # rounding is all that is left
            break
    if not state.loop_error <= max(tolerance, TOLERANCE):
        raise next(iter(state.unmet), OpenLoop(state))
    return sequential_pass(state.model, state.guess, state.solutions, model.flowsheet.nodes)


def _step(state: State, time_step: float, freedom: Freedom, most_failures: int) -> tuple[State, float]:
    """The next pass, and the next time step. A pass in which a unit fails is tried again with a shorter step."""
    model = state.model
    derivatives, scales = pass_derivatives(state, model.looping, freedom), guess_scales(state)
    hold_up = np.diag(np.arange(model.unknowns) < state.torn.size)
    failure: Unsolved = OpenLoop(state)

    def size(change: Floats) -> float:
        return float(np.linalg.norm(change / scales)) + 1e-300

    for _ in range(12):
        matrix = hold_up / time_step - derivatives.residual[:, : model.unknowns]
        step, moves, length = _shortest_step(state, derivatives, matrix, scales)
        if length <= _LONGEST or time_step < 1.0:
            moves *= _LONGEST / max(length, _LONGEST)  # however short the time step, a variable may leap
            guess = kept_positive(state, state.guess + step, 0.01)
            try:
                trial = sequential_pass(derivatives.moved(moves), guess, state.solutions, model.looping)
            except Unsolved as error:
                failure, most_failures = error, most_failures - 1
                if not most_failures:
                    break
            else:
                foreseen = state.residual + derivatives.residual @ np.append(guess - state.guess, moves)
                # A trace that gathers slowly leaves a small residual over a long way. There the measure is the
                # correction that the step would need (Deuflhard's natural monotonicity).
                error_ratio = min(
                    (size(trial.residual - foreseen) - 1e-11) / size(state.residual),
                    size(solve_scaled(state, matrix, trial.residual - foreseen)) / size(step) / _CONTRACTION,
                )
                if error_ratio < 0.3:
                    return trial, min(time_step * (10.0 if error_ratio > 0.03 else 100.0), _NEWTON)
                if error_ratio < 1.5 or time_step < 1.0:
                    return trial, time_step if error_ratio < 0.8 else max(min(time_step, 1e3) / 3.0, 0.5)
        time_step = min(time_step, 1e4) / 5.0
    raise failure


def _shortest_step(
    state: State, derivatives: Derivatives, matrix: Floats, scales: Floats
) -> tuple[Floats, Floats, float]:
    """The step of the guess, that of the variables, and the longest of their entries on its own scale."""
    unknowns, variables = len(matrix), derivatives.variables
    if not variables:
        step = solve_scaled(state, matrix, state.residual)
        return step, np.zeros(0), float(np.abs(step / scales).max())
    # Each of these is affine in the moves of the variables: the last column is its constant part.
    guess = solve_scaled(state, matrix, np.column_stack([derivatives.residual[:, unknowns:], state.residual]))
    own = np.eye(len(variables), len(variables) + 1)
    settings = np.vstack([own, derivatives.dependent_rows @ np.vstack([guess, own])])
    settings /= np.array([variable.scale for variable in (*variables, *derivatives.dependent)])[:, None]
    measured = np.vstack([guess / scales[:, None], _RELUCTANCE * settings])
    low, high = np.array([(variable.low, variable.high) for variable in variables]).T
    moves, free = np.zeros(len(variables)), np.ones(len(variables), dtype=bool)
    for _ in variables:  # one that would pass a bound stays where it is
        moves[:] = 0.0
        moves[free] = -np.linalg.lstsq(measured[:, :-1][:, free], measured[:, -1], rcond=None)[0]
        if not (outside := (moves < low) | (moves > high)).any():
            break
        free &= ~outside
    affine = np.append(moves * free, 1.0)
    return guess @ affine, affine[:-1], float(np.abs(np.append(guess @ affine / scales, settings @ affine)).max())
