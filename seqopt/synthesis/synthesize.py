"""The `synthesize` command: find flowsheets, screen them all, and optimize those that could win."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from seqopt import progress
from seqopt.case.compiler.mixture import mixture_for
from seqopt.case.model import Case
from seqopt.commands.optimize import INTERRUPTED
from seqopt.errors import Infeasible, InvalidInput, Notice, SeqoptError, require_choice
from seqopt.residue_maps.map import distillation_map
from seqopt.residue_maps.obstacles import describe_point
from seqopt.results.outcome import Outcome
from seqopt.synthesis.coupled.candidates import add_coupled
from seqopt.synthesis.diagnostics import minimum_work, winner_notices
from seqopt.synthesis.double_effects import double_effect_entries
from seqopt.synthesis.general import Flowsheets
from seqopt.synthesis.heat import credit_heat_integration, heat_notices, with_utility_totals
from seqopt.synthesis.job import Job, job_of
from seqopt.synthesis.proving import Proving
from seqopt.synthesis.ranking import Entry, ranked
from seqopt.synthesis.sharp import MOST_DETAILED, SharpSplits
from seqopt.units.column.methods import METHODS
from seqopt.workers import Workers


def synthesize(case: Case, top: int, design: str, workers: Workers, time_limit: float | None = None) -> Outcome:
    require_choice(design, METHODS, "design method")
    if isinstance(top, bool) or not isinstance(top, int) or not 0 <= top <= MOST_DETAILED:
        raise InvalidInput(f"top must be a whole number from 0 to {MOST_DETAILED}, not {top!r}.")
    is_number = isinstance(time_limit, int | float) and not isinstance(time_limit, bool)
    if time_limit is not None and not (is_number and 0.0 < time_limit < math.inf):
        raise InvalidInput(f"The time limit must be a number of seconds above 0, not {time_limit!r}.")
    deadline = time_limit and time.time() + time_limit
    job, entries, notices = job_of(case), list[Entry](), list[Notice]()
    extras: dict[str, Any] = {"title": case.name or f"Sequences for {', '.join(case.names)}"}
    general = Flowsheets(job)
    proving = Proving(entries, top, design, workers, general)
    offered = job.specification.solvents or job.specification.auto_solvents
    searches = bool(not job.is_plain or (offered and job.close_pairs))
    progress.offer_finished_part(lambda: _outcome(job, list(entries), [INTERRUPTED], extras) if entries else None)
    try:
        with progress.until(deadline):
            if job.is_plain:
                splits = SharpSplits(job, design, workers)
                entries += splits.entries()
                extras["distinct_columns"] = splits.distinct_columns
                notices += splits.notices
            if searches:
                _search(general, top, entries, notices, extras)
            elif offered:
                notices.append(Notice("solvents-unused", "No solvent was tried: no two products are hard to part."))
            entries.sort(key=Entry.key)
            if not top:
                general.screen_by_method(entries, design)
            credit_heat_integration(job, entries)
            notices += heat_notices(job, entries)
            proving.run()
            simple = list(entries)
            add_coupled(job, entries, top, workers, notices, extras)
            leaders = [min(own, key=Entry.key) for own in (simple, entries) if own and top]
            # Coupled columns may have no double effect, so the best of the simple ones is tried too.
            for leader in {entry.name: entry for entry in leaders}.values():
                entries += double_effect_entries(job, leader, design, workers)
    except KeyboardInterrupt as stop:
        is_late = isinstance(stop, progress.TimeIsUp)
        if not (entries or is_late):
            raise
        notices.append(_out_of_time(time_limit, entries) if is_late else INTERRUPTED)
        top = 0
    outcome = _outcome(job, entries, [*proving.notices(), *notices, *general.dropped_solvents()], extras)
    if not entries or outcome.status != "ok" or (top and not outcome.verified):
        message = "\n".join(_refusal(job, general, entries, top, notices))
        raise Infeasible(message, replace(outcome, status=Infeasible.status, message=message, cost=None))
    return replace(outcome, warnings=(*winner_notices(job, general.solvents, outcome), *outcome.warnings))


def _search(general: Flowsheets, top: int, entries: list[Entry], notices: list[Notice], extras: dict[str, Any]) -> None:
    """What was found counts, even if the search is interrupted."""
    try:
        general.search(max(top, 3))
    finally:
        found = general.entries(top)
        entries += found
        notices += general.notices(len(found))
        extras |= general.extras


def _outcome(job: Job, entries: Sequence[Entry], notices: Sequence[Notice], extras: dict[str, Any]) -> Outcome:
    if not entries:
        return Outcome("synthesize", job.case, job.mixture, warnings=tuple(notices), ranking=(), extras=extras)
    outcome = with_utility_totals(job, ranked("synthesize", entries, **extras))
    mixture = outcome.mixture or (mixture_for(outcome.case) if outcome.case else job.mixture)
    outcome = replace(outcome, mixture=mixture, warnings=(*notices, *outcome.warnings))
    return replace(outcome, extras=outcome.extras | {"min_work_kW": minimum_work(job, outcome)})


def _out_of_time(seconds: float | None, entries: Sequence[Entry]) -> Notice:
    state = "this is the best so far" if entries else "no flowsheet had been found"
    if entries and not any(entry.outcome.verified for entry in entries):
        state = "none had been verified, so this is only the best of the screening"
    return Notice("time-limit", f"The time limit of {seconds:g} s ran out; {state}. Allow more time.")


def _refusal(
    job: Job, general: Flowsheets, entries: Sequence[Entry], top: int, notices: Sequence[Notice]
) -> Iterator[str]:
    if late := [notice.message for notice in notices if notice.code == "time-limit"]:
        yield from late
        return
    if failure := next((entry for entry in entries if entry.outcome.status != "ok"), None):
        yield f"No sequence could be {'verified' if top else 'designed'}. For {failure.name}: {failure.outcome.message}"
    else:
        yield "No sequence was found that makes these products."
    yield from _obstacles(job)
    if not job.is_plain:
        pressures = [f"{P / 1e5:.3g} bar" for P in job.pressures if P] or ["automatic pressures"]
        solvents = ", ".join(solvent.name for solvent in general.solvents) or "no solvent"
        yield f"The search tried {' and '.join(pressures)}, with {solvents}."
        yield from (f"{task}: {why}." for task, why in list(general.failures.items())[:6])
    if job.case.max_bottom_temperature:
        yield "If `max_bottom_temperature` is in the way, raise it, or list a deeper vacuum in `synthesis.pressures`."
    yield from (notice.message for notice in notices if notice.code == "search-unfinished")


def _obstacles(job: Job) -> Iterator[str]:
    for point in job.obstacles[:6]:
        found = distillation_map(job.mixture, job.map_pressure, job.feed.nonzero()[0].tolist())
        remedies = ["another solvent" if job.specification.auto_solvents else "a solvent (`synthesis.solvents: auto`)"]
        if len(point.components) == 2 and (swing := _swing(job, point.components, float(point.x[point.components[0]]))):
            remedies.insert(0, swing)
        yield f"In the way is {describe_point(found, point)}. What would break it: {' or '.join(remedies)}."
    if job.obstacles:
        yield "Or join its components in a cut, ask for less purity, or `recover` only some of them."


def _swing(job: Job, pair: tuple[int, ...], share: float) -> str | None:
    stated = job.specification.pressures
    for P in () if job.specification.auto_pressures else (10e5, 0.2e5):
        try:
            moved = job.azeotropes(P, pair)
        except SeqoptError:
            continue
        there = f"moves to {moved[0].x[pair[0]]:.3f}" if moved else "vanishes"
        if not any(0.5 < P / other < 2.0 for other in stated) and (
            not moved or abs(moved[0].x[pair[0]] - share) > 0.05
        ):
            remedy = "a wider swing of pressure" if stated[1:] else "a second pressure"
            return f"{remedy} (at {P / 1e5:g} bar it {there}; see `synthesis.pressures`)"
    return None
