"""The `optimize` command: screen the recycles by a design method, optimize rigorously, and prove the result."""

from __future__ import annotations

import functools
import importlib
import math
import time
from dataclasses import replace

from flowsheets.errors import Unbalanced, Underspecified
from flowsheets.model import State
from seqopt.case.compiler.decanters import with_decanters
from seqopt.case.compiler.design import compile_case
from seqopt.case.model import Case
from seqopt.commands.double_effect import with_double_effects
from seqopt.commands.existing import optimize_existing
from seqopt.commands.optimum_notices import optimum_notices, range_notices
from seqopt.commands.refusals import why_unmet
from seqopt.commands.screening import assumptions, evaluate_at
from seqopt.commands.simulate import simulate
from seqopt.commands.starting_cases import starting_cases
from seqopt.economics.breakdown import NO_UTILITY_CODE
from seqopt.errors import Infeasible, InvalidInput, NotConverged, Notice, SeqoptError, require_choice
from seqopt.optimization.recycles.simplex import rough_search
from seqopt.optimization.recycles.space import INFEASIBLE, Space
from seqopt.optimization.rigorous.plants import optimize_design
from seqopt.results.coupled import with_split_errors
from seqopt.results.minima import with_minima
from seqopt.results.outcome import Deferred, Outcome, SearchResult
from seqopt.results.reporting import simulated_outcome
from seqopt.results.saving import held_to_state
from seqopt.simulation.coupled.start import has_groups
from seqopt.simulation.design import Design
from seqopt.simulation.screen import Screen
from seqopt.simulation.verification import OBSTACLES, UNMET
from seqopt.thermo.constants import KMOL_H
from seqopt.thermo.limits import TWO_LIQUIDS
from seqopt.units.column.methods import METHODS
from seqopt.workers import ALONE, Workers

SEARCHES = {"simplex": "simplex", "grid": "grid", "pyomo": "nlp"}  # with their modules
_MOST_RIGOROUS_STARTS = 3  # of the settings, where there are columns to design at each
INTERRUPTED = Notice("interrupted", "The search was interrupted; this is the best point that it had found.")


def optimize(
    case: Case,
    search: str = "simplex",
    design: str = "auto",
    refine: bool = True,
    workers: Workers = ALONE,
    draft: bool = False,
    effort: float = math.inf,
) -> Outcome:
    """A `draft` is verified like any design, but its stages are only rounded, which may leave it a percent dearer.

    Other utilities, internals and stages are tried only until the `effort` is spent.
    """
    require_choice(search, SEARCHES, "search")
    require_choice(design, METHODS, "design method")
    if case.double_effect != ():
        return with_double_effects(case, lambda variant: optimize(variant, search, design, refine, workers))
    solve = functools.partial(
        _first_verified, search=search, design=design, refine=refine, workers=workers, draft=draft, effort=effort
    )
    return optimize_existing(case, solve) if any(column.existing for column in case.columns.values()) else solve(case)


def _first_verified(
    case: Case, search: str, design: str, refine: bool, workers: Workers, draft: bool, effort: float
) -> Outcome:
    case, started, refusals = with_decanters(case), time.perf_counter(), list[SeqoptError]()
    refine = refine or any(column.holds_stages for column in case.columns.values())  # no design method can hold them
    for start in starting_cases(case):
        try:
            compiled = replace(compile_case(start, design), is_draft=draft, effort=effort)
            return _from_start(case, compiled, search, design, refine, workers, started)
        except (Infeasible, NotConverged) as refusal:
            refusals.append(refusal)
        if draft or sum(bool(r.result and r.result.shortcut) for r in refusals) >= _MOST_RIGOROUS_STARTS:
            break
    raise next((refusal for refusal in refusals if refusal.result), refusals[0])


def _from_start(
    case: Case, compiled: Design, search: str, design: str, refine: bool, workers: Workers, started: float
) -> Outcome:
    stopped = False
    space = screening_space(case, compiled, refine)
    if space is None:  # the design can be simulated as it stands, or started up, and is optimized from there
        unscreened = Outcome(
            "optimize", case, compiled.context.mixture, search=SearchResult(search, 0, 0.0, {}, design)
        )
        return _optimized(compiled, None, unscreened, started)
    try:
        _search(space, search, workers, rough=refine)
    except KeyboardInterrupt:
        stopped = True
    screened = screened_outcome(case, space, search, design, time.perf_counter() - started)
    if refine and not stopped:
        try:
            return refined(space, _with_fallback(screened, space), started)
        except KeyboardInterrupt:
            stopped = True
    if stopped:
        screened = replace(screened, warnings=(INTERRUPTED, *screened.warnings))
    return raise_for_status(screened)


def screening_space(case: Case, compiled: Design, refine: bool = True) -> Space | None:
    """The recycles to screen; None for a design that is optimized rigorously from the start."""
    screens = compiled.needs_design and not (compiled.needs_start_up or compiled.is_guessed or has_groups(compiled))
    try:
        space = Space(Screen.of(compiled), case.grid_step) if screens else None
    except (Infeasible, InvalidInput) as error:
        if not (refine and compiled.limits and _needs_no_balance(compiled, error)):
            raise
        space = None
    return space


def _needs_no_balance(design: Design, refusal: SeqoptError) -> bool:
    """Whether a design can be simulated or started up, although its mass balance does not close.

    A flash in a loop may form no vapour until a gas has gathered there, which a linear balance cannot foresee.
    """
    if refusal.code not in (Underspecified.code, Unbalanced.code):
        return False
    flashes = any(design.units[name].inlet_pressure and not design.units[name].needs_design for name in design.looped)
    return design.is_rated or (design.has_open_loop and (flashes or refusal.code == Underspecified.code))


def _search(space: Space, search: str, workers: Workers, rough: bool) -> None:
    if space.names and rough and search == "simplex":
        rough_search(space, starts=3)
    elif space.names:
        importlib.import_module(f"seqopt.optimization.recycles.{SEARCHES[search]}").search(space, workers)
    else:
        space.merits(space.stated[None])


def raise_if_interrupted(outcome: Outcome | None) -> None:
    """A search that is interrupted returns its best point. A study that runs many searches has to end there."""
    if outcome and INTERRUPTED in outcome.warnings:
        raise KeyboardInterrupt from None


def raise_for_status(outcome: Outcome) -> Outcome:
    """The outcome, or the refusal that its status stands for."""
    for kind in SeqoptError.__subclasses__():
        if outcome.status == kind.status:
            raise kind(outcome.message or "", outcome, code=next(iter(outcome.codes), None))
    return outcome


def screened_outcome(case: Case, space: Space, search: str, design: str, seconds: float) -> Outcome:
    """The best point of a search. Its status tells whether that is feasible."""
    point = space.points(space.best[None])[0]
    flows = zip(space.screen.balance.specified, point.tolist(), strict=True)
    recycles = {name: KMOL_H * flow for name, flow in flows if name in case.recycles}
    try:
        outcome = evaluate_at(case, space.screen, point)
    except SeqoptError as error:
        message = error.message
        if space.names and INFEASIBLE <= space.best_merit < math.inf:
            nearest = ", ".join(f"{name} {recycles[name]:.4g} kmol/h" for name in space.names)
            message = (
                f"No recycle flows within their ranges give a feasible design. At the nearest ({nearest}):\n{message}"
            )
        partial = error.result or Outcome("", case, space.screen.design.context.mixture, codes=(error.code,))
        outcome = replace(partial, status=error.status, message=message)
    found = SearchResult(search, space.evaluations, seconds, recycles, design, space.table() if space.names else None)
    outcome = replace(outcome, command="optimize", search=found)
    return replace(outcome, warnings=(*range_notices(outcome), *outcome.warnings))


def _with_fallback(screened: Outcome, space: Space) -> Outcome:
    """Where `auto` finds nothing feasible, the plain shortcut may still give figures to set beside the refusal."""
    assert screened.search is not None and screened.case is not None
    if screened.status != Infeasible.status or screened.search.design != "auto" or not space.names:
        return screened
    started, rough = time.perf_counter(), Space(Screen.of(compile_case(screened.case, "shortcut")), space.grid_step)
    _search(rough, screened.search.method, ALONE, rough=True)
    other = screened_outcome(screened.case, rough, screened.search.method, "shortcut", time.perf_counter() - started)
    if other.status != "ok":
        return screened
    doubt = Notice(
        "shortcut-only", f"Only the plain shortcut finds this feasible. By the pinch method: {screened.message}"
    )
    return replace(other, warnings=(doubt, *other.warnings))


def refined(space: Space, screened: Outcome, started: float) -> Outcome:
    """The rigorous optimum from a screening. Raises unless it is verified."""
    if screened.streams is None or TWO_LIQUIDS in screened.codes:
        return raise_for_status(screened)
    return _optimized(space.screen.design, space, screened, started)


def _optimized(design: Design, space: Space | None, screened: Outcome, started: float) -> Outcome:
    case = screened.case
    assert screened.search is not None and case is not None
    is_held = any(column.holds_stages for column in case.columns.values())
    shortcut = screened if space and not is_held else None
    try:
        optimum = optimize_design(design, space)
        found = simulated_outcome(case, optimum.state)
        outcome = _proved(found, optimum.state) if found.verified and not optimum.unmet else found
    except (Infeasible, NotConverged) as error:
        kind = Infeasible if screened.status == Infeasible.status else type(error)
        message = screened.message or f"The rigorous optimization failed. {error.message}"
        failed = replace(screened, status=kind.status, message=message, shortcut=shortcut)
        failed = replace(failed, streams=None, columns=None, cost=None) if is_held else failed
        raise kind(message, failed, code=next(iter(screened.codes), error.code)) from None
    outcome = with_minima(outcome, optimum.state) if design.needs_start_up and outcome.verified else outcome
    outcome = with_split_errors(outcome, optimum.split_errors)
    assert outcome.streams is not None
    search = replace(
        screened.search,
        seconds=time.perf_counter() - started,
        recycles_kmol_h={name: outcome.streams[name].flow_kmol_h for name in screened.search.recycles_kmol_h},
        stationarity=optimum.stationarity,
        binding=optimum.binding,
    )
    outcome = replace(outcome, command="optimize", case=case, search=search, shortcut=shortcut)
    kept = [notice for notice in outcome.warnings if notice.code not in ("recycle-flow", "pressure-range")]
    advice = optimum_notices(case, outcome, optimum) if outcome.verified else ()
    outcome = replace(
        outcome, warnings=(*advice, *kept, *(assumptions(case, space.screen, held=True) if space else ()))
    )
    obstacles = [notice for notice in outcome.warnings if notice.code in (*OBSTACLES, NO_UTILITY_CODE)]
    if obstacles or optimum.unmet:
        message = why_unmet(outcome, optimum, obstacles, screened)
        is_built = any(column.existing for column in case.columns.values())
        failed = replace(outcome, status=Infeasible.status, message=message, verified=False, cost=None)
        raise Infeasible(message, failed, code=obstacles[0].code if obstacles else UNMET if is_built else None)
    return outcome


def _proved(found: Outcome, state: State) -> Outcome:
    """Where a cold start does not lead to the optimum's steady state, the saved design has to say which one it is."""
    try:
        return _replayed(found)
    except (Infeasible, NotConverged):
        assert found.design
        return _replayed(replace(found, saved=Deferred(functools.partial(held_to_state, found.design, state))))


def _replayed(found: Outcome) -> Outcome:
    """The proof of an optimum is a simulation of its saved design, from nothing."""
    assert found.design and found.streams and found.case and found.mixture
    # The saved pairs are the very numbers of the case's own, which also know their origin.
    replay = simulate(replace(found.design, thermo=replace(found.case.thermo, model=found.mixture.model)))
    for name, stream in (replay.streams or {}).items():
        worst = max(abs(share - found.streams[name].x[key]) for key, share in stream.x.items())
        if not replay.verified and worst > 1e-6 and stream.flow_kmol_h:
            raise NotConverged(
                f"{stream.source} has more than one steady state at the optimum, and from a cold start it reaches one "
                "that misses the specifications. Change its pressure or a purity a little, and run again.",
                code="several-steady-states",
            )
    # The saved design does not know what the case has asked for, and so what is left to advise.
    heat = replay.heat and found.heat and replace(replay.heat, potential=found.heat.potential)
    return replace(replay, mixture=found.mixture, heat=heat)
