"""Double-effect variants of the best flowsheet, as candidates of their own."""

from __future__ import annotations

import functools
import math
from dataclasses import replace

from seqopt import progress
from seqopt.case.model import Case
from seqopt.commands.double_effect import double_effects, without_restarts
from seqopt.commands.optimize import optimize
from seqopt.errors import SeqoptError
from seqopt.results.outcome import Outcome
from seqopt.synthesis.job import Job
from seqopt.synthesis.ranking import Entry, entry_of, failed
from seqopt.workers import Workers


def double_effect_entries(job: Job, best: Entry, design: str, workers: Workers) -> list[Entry]:
    """Where `heat_integration` or `double_effect` is `auto`. Of several stated pressures, the highest is not passed."""
    if best.outcome.case is None or None not in (job.case.heat_integration, job.case.double_effect):
        return []
    stated, asked = (
        job.specification.pressures,
        {key: getattr(job.case, key) for key in ("heat_integration", "heat_pumps")},
    )
    highest = max(stated) if len(stated) > 1 else math.inf
    variants = dict(double_effects(replace(best.outcome.case, **asked), best.outcome, highest))
    found = []
    with progress.task("Trying double effects", len(variants)) as advance:
        outcomes = workers.map(functools.partial(_optimized, design, progress.deadline()), list(variants.values()), 2.0)
        for name, outcome in zip(variants, outcomes, strict=True):
            pairs = {(match.hot_unit, match.cold_unit) for match in outcome.heat.matches} if outcome.heat else None
            way = "in double effect" if pairs is None or (f"{name}_HP", name) in pairs else "at two pressures"
            found.append(entry_of(f"{best.name}, with {name} {way}", outcome))
            advance(1)
    return found


def _optimized(design: str, deadline: float | None, case: Case) -> Outcome:
    try:
        with progress.until(deadline):
            return without_restarts(optimize(case, design=design))
    except SeqoptError as error:
        return failed(error, case)
