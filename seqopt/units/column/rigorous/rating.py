"""Rating a column: the entry to this package. Its refusals read on from "Column C1: "."""

from __future__ import annotations

from collections.abc import Sequence

from seqopt.errors import Infeasible, NotConverged
from seqopt.numerics.jit import Floats
from seqopt.thermo.constants import KMOL_H
from seqopt.thermo.fluid import has_two_liquids
from seqopt.thermo.liquids import ONE_LIQUID
from seqopt.units.column.rigorous.newton import BRIEF
from seqopt.units.column.rigorous.problem import Problem, Solution
from seqopt.units.column.rigorous.solvers import QUICK, solve_flat, solve_guessed, solve_near
from seqopt.units.column.rigorous.specifications import indirect, meet_specifications


def rate(
    fluid: Floats, problem: Problem, names: Sequence[str], solver: str = "auto", near: Solution | None = None
) -> Solution:
    """Solve the column, from the solution of a similar one if there is any."""
    if problem.decanter is not None and not has_two_liquids(fluid):
        raise Infeasible(
            "its decanter has nothing to part, because the model gives these components only one liquid phase. "
            "Use a total condenser; or nrtl, uniquac or unifac, with parameters that show two liquids.",
            code=ONE_LIQUID,
        )
    _check_balance(problem, names)
    searched = bool(indirect(problem))
    # A column in a loop is tried again after a shorter step. With two liquids the careful solvers take minutes to fail.
    flat = QUICK if near is not None and solver == "auto" and has_two_liquids(fluid) else solver
    if near is None and problem.guess is not None and problem.decanter is None:
        near = solve_guessed(fluid, problem)
    if any(target.kind.endswith("split") for target in problem.targets):  # only an optimizer sets these
        # Newton's method may circle where a stage crosses the binodal, as one does below a decanter.
        is_wet = near and has_two_liquids(fluid) and (problem.condenser != "total" or near.simplest(fluid) is fluid)
        for attempt in (BRIEF, 1) if is_wet else (BRIEF,):
            if near and (solution := solve_near(fluid, problem, "newton", near, attempt)):
                return solution
        raise NotConverged("no solution was found near the last one.")
    if near is not None and not (searched and solver == "bubble-point"):
        solution = solve_near(fluid, problem, solver, near)
        if solution is None and not searched:
            solution = solve_near(fluid, problem, solver, near, attempt=1)
        if solution is not None:
            return solution
    return meet_specifications(fluid, problem, solver, names, near) if searched else solve_flat(fluid, problem, flat)


def _check_balance(problem: Problem, names: Sequence[str]) -> None:
    feed = problem.feed.tolist()
    total, drawn = sum(feed), sum(draw.flow for draw in problem.draws)
    stated = next((target for target in problem.targets if target.kind.endswith("flow")), None)
    taken = drawn + (stated.value if stated else 0.0)
    if taken >= total:
        what = stated.kind.replace("_", " ") if stated else "side draws"
        what += " and side draws" if stated and drawn else ""
        raise Infeasible(
            f"the balance fails: {taken * KMOL_H:.6g} kmol/h are to leave as its {what}, but only"
            f" {total * KMOL_H:.6g} kmol/h enter, and both ends need a product. Take out less."
        )
    for target in problem.targets:
        if target.component is None:
            continue
        name, fed, (place, measure) = names[target.component], feed[target.component], target.kind.split("_")
        if fed <= 0.0:
            raise Infeasible(f"it has a {place} {measure} for {name}, but none is fed to it.")
        if stated is not None:
            flow = stated.value if stated.kind.startswith(place) else total - taken
            own = target.value * (flow if measure == "purity" else fed)
            if not max(0.0, flow - (total - fed)) < own < min(fed, flow):
                raise Infeasible(
                    f"the balance of {name} fails: its {place} of {flow * KMOL_H:.6g} kmol/h is to hold"
                    f" {own * KMOL_H:.6g} kmol/h of it, where the feed brings {fed * KMOL_H:.6g} of it"
                    f" and {(total - fed) * KMOL_H:.6g} of the rest. Change the flow or the {measure}."
                )
