"""The solvers of the MESH equations behind one interface, for targets that they meet directly.

A solver is a module of this package with

    ATTEMPTS: int
    converge(fluid, cascade, targets, state, phases, outputs, attempt) -> (worst residual, iterations)

It moves `state` to the solution, and leaves `phases` and `outputs` as those of the final state. Attempt 0
begins at the solution of a similar column. Attempts 1 to ATTEMPTS each begin at the flat start, and are ever
more careful. A solver raises InvalidInput for a column that its method cannot take.
"""

from __future__ import annotations

import contextlib
import functools
import importlib
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from seqopt.errors import Infeasible, InvalidInput, NotConverged
from seqopt.numerics.jit import Floats
from seqopt.thermo.batches import smaller_layers
from seqopt.thermo.fluid import has_two_liquids, one_liquid_at
from seqopt.units.column.rigorous.mesh import new_phases
from seqopt.units.column.rigorous.newton import BRIEF, LEAP
from seqopt.units.column.rigorous.problem import Problem, Solution, cascade_of, target_rows
from seqopt.units.column.rigorous.start import flat_start, guessed, shortened, stretched, swept

SOLVERS = ("auto", "newton", "inside-out", "bubble-point")
QUICK = "quick"  # only Newton's first attempt: for a search that has many columns to try, and can spare a hard one
ACCEPTED = 1e-10  # the worst residual of a solution; the solvers aim ten times lower


@functools.cache
def _module(solver: str) -> Any:
    return importlib.import_module(f"{__package__}.{solver.replace('-', '_')}")


def _attempt(
    fluid: Floats,
    problem: Problem,
    solver: str,
    attempt: int,
    state: Floats,
    arrays: tuple[Any, Floats],
    simpler: Floats | None = None,
) -> Solution:
    """It iterates on the `simpler` fluid, if there is one, and then looks for second liquids with the real one."""
    (cascade, targets), n, layers = arrays, problem.feeds.shape[1] - 1, None
    if problem.decanter is not None and solver != "newton":
        raise InvalidInput(f"the {solver} solver cannot take a decanter. Use `--solver auto`.")
    phases = new_phases(len(state), n, state.shape[1])
    outputs = np.zeros(targets.shape[2])
    used = fluid if simpler is None else simpler
    worst, iterations = _module(solver).converge(used, cascade, targets, state, phases, outputs, attempt)
    if worst <= ACCEPTED and has_two_liquids(fluid):
        layers = smaller_layers(fluid, state[:, -3].copy(), cascade.P, state[:, :n].copy())
    return Solution(problem, cascade, state, phases, outputs, solver, iterations, worst, layers)


def solve_near(fluid: Floats, problem: Problem, solver: str, near: Solution, attempt: int = 0) -> Solution | None:
    """Solve from the solution of a similar column; None if that is too far off."""
    arrays = cascade_of(problem), target_rows(problem)
    solver = "newton" if solver in ("auto", QUICK) else solver
    simpler = near.simplest(fluid) if problem.decanter is None else fluid
    solution = _attempt(fluid, problem, solver, attempt, stretched(near, problem), arrays, simpler)
    is_lost = solution.residual > ACCEPTED
    if simpler.size < fluid.size and (attempt != BRIEF if is_lost else solution.simplest(fluid) is fluid):
        solution = _attempt(fluid, problem, solver, attempt, stretched(near, problem), arrays)
    return solution if solution.residual <= ACCEPTED else None


def solve_guessed(fluid: Floats, problem: Problem) -> Solution | None:
    """Solve from the problem's own guess, which chooses among steady states; None if that is too far off."""
    arrays = cascade_of(problem), target_rows(problem)
    solution = _attempt(fluid, problem, "newton", 0, guessed(fluid, problem, arrays[0], _blank(problem)), arrays)
    return solution if solution.residual <= ACCEPTED else None


def _attempts(solver: str) -> Iterator[tuple[str, int]]:
    if solver == QUICK:
        yield "newton", 1
        return
    for name in ("newton", "inside-out") if solver == "auto" else (solver,):
        for attempt in range(_module(name).ATTEMPTS):
            yield name, attempt + 1


def solve_flat(fluid: Floats, problem: Problem, solver: str) -> Solution:
    """Solve with no guess. The targets must be flows, ratios or duties."""
    arrays = cascade, targets = cascade_of(problem), target_rows(problem)
    start = _blank(problem)
    least_flow = flat_start(fluid, cascade, targets, start)
    if math.isnan(least_flow):
        raise Infeasible(f"its feed has no bubble point at {problem.pressure / 1e5:.4g} bar. Lower the pressure.")
    if solver == QUICK and problem.condenser == "total" and has_two_liquids(fluid):  # one liquid is far quicker
        dry = _attempt(fluid, problem, "newton", 1, start.copy(), arrays, fluid[one_liquid_at(fluid) :])
        if dry.residual <= ACCEPTED and (found := solve_near(fluid, problem, solver, dry, 1)):
            return found
    if problem.simple and problem.decanter is None and solver in ("auto", "newton", QUICK):
        state = swept(fluid, cascade, start) if problem.efficiency == 1.0 else start.copy()
        solution = _attempt(fluid, problem, "newton", LEAP, state, arrays)
        if solution.residual <= ACCEPTED:
            return solution
    failures: list[Solution] = []
    for name, attempt in _attempts(solver):
        try:
            solution = _attempt(fluid, problem, name, attempt, start.copy(), arrays)
        except InvalidInput:
            if solver != "auto":
                raise
            break
        if solution.residual <= ACCEPTED:
            return solution
        if (name, attempt) == ("newton", 1) and (grown := _grow(fluid, problem, 1 if solver == QUICK else 2)):
            return grown
        failures.append(solution)
        if len(failures) > 1 and all(_shortage(failure) for failure in failures):
            break
    shortages = [shortage for failure in failures if (shortage := _shortage(failure))]
    if shortages and solver == "auto":  # Newton's method may only have strayed, as with a wide-boiling vapour feed
        with contextlib.suppress(InvalidInput):
            solution = _attempt(fluid, problem, "bubble-point", 1, start.copy(), arrays)
            if solution.residual <= ACCEPTED and not _shortage(solution):
                return solution
    if shortages and (least_flow < 0.0 or len(shortages) == len(failures)):
        raise Infeasible(shortages[0])
    remedy = "Try `--solver auto`." if solver not in ("auto", QUICK) else "Try other specifications, or fewer stages."
    least = min(failure.residual for failure in failures)
    reached = f" (least residual {least:.1g})" if math.isfinite(least) else ""
    raise NotConverged(f"the {'newton' if solver == QUICK else solver} solver did not converge{reached}. {remedy}")


def _grow(fluid: Floats, problem: Problem, attempt: int) -> Solution | None:
    """Solve a shorter column and lengthen it, since a front takes about two steps to cross a stage."""
    shorter = shortened(problem)
    if shorter.stages > 0.75 * problem.stages:
        return None
    arrays = cascade, targets = cascade_of(shorter), target_rows(shorter)
    state = _blank(shorter)
    flat_start(fluid, cascade, targets, state)
    near: Solution | None = _attempt(fluid, shorter, "newton", 1, state, arrays)
    if near is None or near.residual > ACCEPTED:
        near = _grow(fluid, shorter, attempt)
    return None if near is None else solve_near(fluid, problem, "newton", near, attempt)


def _blank(problem: Problem) -> Floats:
    n = problem.feeds.shape[1] - 1
    return np.zeros((problem.stages + problem.first, (n if problem.efficiency == 1.0 else 2 * n) + 3))


def _shortage(failure: Solution) -> str | None:
    """Which flow the specifications drove to nothing, if any."""
    problem, (liquid, vapor) = failure.problem, failure.state[:, -2:].T
    nothing = 1e-7 * problem.feed.sum()
    if problem.decanter is not None:
        liquid = np.append(math.inf, liquid[1:])  # the decanter's own is zero by definition
    if vapor[0] < nothing:
        return "its specifications leave no distillate. Raise the boil-up or lower the reflux."
    if liquid[-1] < nothing:
        return "its specifications boil away all of the bottoms. Lower the boil-up or raise the reflux."
    if vapor.min() < nothing:
        stage = int(np.argmax(vapor < nothing)) + 1 - problem.first
        return (
            f"no vapour rises from stage {stage}: the feeds bring more vapour than the specifications let"
            " through, or the draws take it all. Raise the reflux or the boil-up, or cool the feed."
        )
    if liquid.min() < nothing:
        stage = int(np.argmax(liquid < nothing)) + 1 - problem.first
        place = f"stage {stage}" if stage else "the condenser"
        remedy = "Feed liquid to stage 1, raise" if problem.condenser == "none" else "Raise the reflux or"
        return f"no liquid runs down from {place}. {remedy} the boil-up, or draw less."
    return None
