"""Optimizing one candidate, as a draft or in full, and the effort that this takes."""

from __future__ import annotations

import math
import time

from seqopt import progress
from seqopt.case.compiler.design import compile_case
from seqopt.case.model import Case
from seqopt.commands.optimize import optimize, refined, screened_outcome
from seqopt.errors import SeqoptError
from seqopt.optimization.recycles.space import Space
from seqopt.results.outcome import Outcome
from seqopt.simulation.screen import Screen
from seqopt.synthesis.ranking import Entry, failed

# Optimizing takes time as the cube of a flowsheet's columns, and more for each decanter.
_DECANTER_EFFORT, _LEAST_EFFORT, LARGE = 16, 8, 32
# What one optimization may spend on other utilities, internals and stages, in steps times columns.
_STEPS_OF_A_DRAFT, _STEPS_OF_A_FINISH = 250.0, (1100.0, 450.0)  # the last for many columns


def effort_to_prove(entry: Entry) -> int:
    """Sequences of sharp splits have no recycles, and count as the least."""
    return effort_of(case) if entry.steps and (case := entry.outcome.case) else _LEAST_EFFORT


def effort_of(case: Case) -> int:
    return max(_effort_of_columns(case) + _DECANTER_EFFORT * count_decanters(case), _LEAST_EFFORT)


def _effort_of_columns(case: Case) -> int:
    return len(case.columns) ** 3 // 4


def count_decanters(case: Case) -> int:
    return sum(unit.type == "decanter" for unit in case.unit_operations.values())


def is_heated(case: Case) -> bool:
    return None in (case.heat_integration, case.heat_pumps)


def optimized(design: str, deadline: float | None, job: tuple[Case, bool]) -> Outcome:
    """A flowsheet of the general search is only drafted at first; a sequence of sharp splits is quick to finish."""
    (case, is_drafted), started = job, time.perf_counter()
    try:
        with progress.until(deadline):
            if is_drafted:
                return optimize(case, design=design, draft=True, effort=_STEPS_OF_A_DRAFT)
            space = Space(Screen.of(compile_case(case, design)))
            space.merits(space.stated[None])
            screened = screened_outcome(case, space, "simplex", design, time.perf_counter() - started)
            return refined(space, screened, started)
    except SeqoptError as error:
        return failed(error, case)


def optimized_in_full(deadline: float | None, case: Case) -> Outcome:
    try:
        with progress.until(deadline):
            steps = _STEPS_OF_A_FINISH[_effort_of_columns(case) > LARGE]
            return optimize(case, effort=math.inf if is_heated(case) else steps)
    except SeqoptError as error:
        return failed(error, case)
