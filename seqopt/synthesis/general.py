"""The candidates of the general search, and what it has to say of those that it left out."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from seqopt import progress
from seqopt.case.compiler.design import compile_case
from seqopt.case.model import Case
from seqopt.commands.optimize import screened_outcome
from seqopt.errors import Infeasible, Notice, SeqoptError
from seqopt.optimization.recycles.space import Space
from seqopt.results.outcome import Outcome
from seqopt.simulation.screen import Screen
from seqopt.synthesis.carriers import carried_splits, swings
from seqopt.synthesis.catalogue import Solvent
from seqopt.synthesis.decanting import decanter_loops, decantings
from seqopt.synthesis.estimates import Estimator
from seqopt.synthesis.heat import credit_heat_integration
from seqopt.synthesis.job import Job
from seqopt.synthesis.optimizing import is_heated
from seqopt.synthesis.pool import Pool
from seqopt.synthesis.ranking import Entry, entry_of
from seqopt.synthesis.search import Plan, Search
from seqopt.synthesis.solvents import chosen_solvents
from seqopt.synthesis.splits import returns, sharp_splits, sloppy_splits
from seqopt.synthesis.tasks import SOLVENT, Generator
from seqopt.synthesis.washing import washed_loops
from seqopt.synthesis.writing import labels_by_unit, plan_outcome

# A new kind of task needs only a function in this list.
GENERATORS: tuple[Generator, ...] = (
    sharp_splits,
    sloppy_splits,
    returns,
    carried_splits,
    swings,
    decantings,
    decanter_loops,
    washed_loops,
)
EFFORT = 1.5  # for each component of the feed, in the units of `Pool.effort`
_FURTHER_EFFORT = (2.0, 12.0)  # each time that the search goes on; the second if all that it found has failed
_EFFORT_PER_CHOICE = 0.05  # more, for each solvent or pressure, so that one more takes little from the others
MOST_LISTED = 16  # or twice `top`; and twice as many with heat integration
_AMPLE, _AMPLE_WITH_HEAT = 0.3, 0.5  # of the best cost: the margin within which every flowsheet is sought
_DOUBT, _DOUBT_OF_PRESSURES = 0.26, 0.35
_HOPELESS = 10.0  # times the screened cost: the surcharge on a loop that cannot be started up
_FAILURE, _DISAPPOINTING = 0.25, 1.15  # of a screened cost: the surcharge for a failure, and a cost that earns one
_SHARE_OF_THE_TIME = 0.4  # that the search may take of a time limit, once it has a flowsheet


class Flowsheets:
    """It can be asked for its entries at any time, also after the search was interrupted."""

    def __init__(self, job: Job) -> None:
        self.job, self.solvents, self.rows = job, list[Solvent](), list[dict[str, Any]]()
        self._search: Search | None = None
        self._listed: dict[str, Plan] = {}
        self._wanted = self._optimized = 0  # flowsheets that the search is to find, and that were optimized
        self._has_verified = False
        self._ample = _AMPLE_WITH_HEAT if is_heated(job.case) else _AMPLE

    def search(self, wanted: int) -> None:
        self._wanted = wanted
        with progress.task("Screening the solvents") as advance:
            self.solvents, self.rows = chosen_solvents(self.job, advance)
        with progress.task("Searching for flowsheets") as advance:
            estimator = Estimator(Pool(self.job, self.solvents))
            choices = max(len(self.solvents), len(self.job.pressures))
            effort = EFFORT * len(self.job.feed.nonzero()[0]) * (1.0 + _EFFORT_PER_CHOICE * choices)
            self._search = Search(estimator, GENERATORS, effort, lambda: advance(1))
            if self.solvents and not self.job.is_plain:
                self._search.dive_without_solvents()
            self._search.run(wanted, self._ample, _hurried(progress.seconds_left()))

    def learn(self, screened: Entry, optimized: Entry) -> bool:
        """Lay a surcharge on the steps that are likely to blame, if a flowsheet failed or proved much dearer."""
        if not (self._search and screened.steps):
            return False
        self._optimized += 1
        self._has_verified |= optimized.outcome.verified
        steps = [step for step in self._listed[screened.name].steps if step.label]
        if unstarted := [step for step in steps if step.started and isinstance(step.started(), str)]:
            blamed, surcharge = unstarted, _HOPELESS * screened.size
        elif not optimized.outcome.verified:
            loops = [step for step in steps if len(step.parts) > 1 or (step.carrier and step.carrier.kind != SOLVENT)]
            blamed = loops or [step for step in steps if step.carrier] or steps
            surcharge = _FAILURE * screened.size / len(blamed)
        elif optimized.size > _DISAPPOINTING * screened.size:
            blamed = [step for step in steps if step.started] or steps
            surcharge = (optimized.size - screened.size) / len(blamed)
        else:
            return False
        for step in blamed:
            self._search.surcharges[step.label] = self._search.surcharges.get(step.label, 0.0) + surcharge
        return True

    def further_entries(self, advance: progress.Advance) -> list[Entry]:
        """Those that come to the fore once the search has gone on with what was learnt."""
        assert self._search
        is_exhausted = self._optimized >= len(self._listed)
        self._search.advance = lambda: advance(0)
        self._search.effort = _FURTHER_EFFORT[is_exhausted and not self._has_verified]
        self._search.run(len(self._listed) + 1 if is_exhausted else self._wanted, 0.0)
        plans = self._plans()[: None if is_exhausted else self._wanted]
        entries = [self._entry(plan) for plan in [p for p in plans if p.name not in self._listed][: self._wanted]]
        credit_heat_integration(self.job, entries)
        return entries

    def labels(self, entry: Entry) -> dict[str, str]:
        assert self._search
        return labels_by_unit(self._search.estimator.pool, self._listed[entry.name])

    def expected_size(self, entry: Entry) -> float:
        """Its screened cost, with the surcharges on its steps."""
        surcharges = self._search.surcharges if self._search else {}
        return entry.size + sum(surcharges.get(label, 0.0) for label in sorted(entry.steps))

    @property
    def doubt(self) -> float:
        """By what share an optimum may lie below its screened cost. Each column is screened by itself, with a recycle
        on the feed's stage; and automatic pressures may end far from their start."""
        return _DOUBT_OF_PRESSURES if self.job.specification.auto_pressures else _DOUBT

    def is_estimated(self, entry: Entry) -> bool:
        """Whether a part of its cost comes from the lever rule alone."""
        return entry.name in self._listed and any(step.started for step in self._listed[entry.name].steps)

    def _plans(self) -> list[Plan]:
        """Where sharp splits alone would do, those sequences are ranked apart, and only the others count here."""
        plans = self._search.plans() if self._search else []
        return [plan for plan in plans if not self.job.is_plain or any(s.carrier or s.entrainer for s in plan.steps)]

    def entries(self, top: int) -> list[Entry]:
        """The cheapest, and always the best with each solvent that the case names."""
        plans = self._plans()
        listed = plans[: max(MOST_LISTED * (1 + (self._ample > _AMPLE)), 2 * top)]
        for spec in self.job.specification.solvents:
            best = next((plan for plan in plans if spec.name in self._added(plan)), None)
            listed += [best] if best and not any(best is plan for plan in listed) else []
        return [self._entry(plan) for plan in listed]

    def _entry(self, plan: Plan) -> Entry:
        assert self._search
        self._listed[plan.name] = plan
        entry = entry_of(plan.name, plan_outcome(self._search.estimator.pool, plan))
        return replace(entry, steps=frozenset(step.label for step in plan.steps if step.label))

    def start_of(self, entry: Entry) -> Case:
        """The case from which an entry is optimized: its own, with any loop round a decanter started up."""
        assert entry.outcome.case
        if not (self._search and self.is_estimated(entry)):
            return entry.outcome.case
        case = plan_outcome(self._search.estimator.pool, _started(self._listed[entry.name])).case
        assert case
        return case

    def screen_by_method(self, entries: list[Entry], design: str) -> None:
        """For a run that optimizes nothing. Where a design method can take a flowsheet, its figures count."""
        for at, entry in enumerate(entries):
            case = entry.outcome.case
            if entry.steps and case and not case.unit_operations and (outcome := _by_method(case, design)):
                entries[at] = replace(entry_of(entry.name, outcome), steps=entry.steps)

    def _added(self, plan: Plan) -> set[str]:
        assert self._search
        names, steps = self._search.estimator.pool.names, plan.steps
        solvents = [step.carrier.members[0] for step in steps if step.carrier and step.carrier.kind == SOLVENT]
        return {names[at] for at in (*solvents, *(step.entrainer[0] for step in steps if step.entrainer))}

    @property
    def extras(self) -> dict[str, Any]:
        rejected = self._search.rejected if self._search else {}
        extras: dict[str, Any] = {"rejected": [{"split": split, "reason": why} for split, why in rejected.items()]}
        return extras | ({"solvents": self.rows} if self.job.specification.auto_solvents else {})

    def notices(self, listed: int) -> list[Notice]:
        search, notices, plans = self._search, [], self._plans()
        if search is None:
            return []
        if search.is_cut_short:
            message = (
                "The search reached its limit of effort, so it may have missed sequences. Join components in cuts, "
                "offer fewer solvents or pressures, or part the feed first and synthesize each part."
            )
            notices.append(Notice("search-unfinished", message))
        if plans and (search.untried or len(plans) > listed):
            unlisted = f", and {len(plans) - listed} flowsheets are not listed" * (len(plans) > listed)
            message = (
                f"{search.untried:,} tasks were not worked out{unlisted}, as dearer by a first estimate. That estimate "
                "is no bound; a higher --top looks further."
            )
            notices.append(Notice("candidates-cut", message))
        return notices

    def dropped_solvents(self) -> list[Notice]:
        """Of those that the case names. The search may go on while candidates are optimized, so this comes last."""
        used = {name for plan in (*self._plans(), *self._listed.values()) for name in self._added(plan)}
        named = {spec.name for spec in self.job.specification.solvents if self._search} - used
        dropped = (solvent.name for solvent in self.solvents if solvent.name in named)
        return [Notice("solvent-dropped", f"No candidate uses {n}. {self.tried_with(n)}", n) for n in dropped]

    def tried_with(self, solvent: str) -> str:
        assert self._search
        failures = [f"{task}: {why}." for task, why in self._search.failures.items() if task.endswith(f" {solvent}")]
        return " ".join(failures[:3]) or "It helps no split enough to pay, as a solvent or as an entrainer."

    @property
    def failures(self) -> dict[str, str]:
        return self._search.failures if self._search else {}


def _started(plan: Plan) -> Plan:
    step = plan.step.started() if plan.step and plan.step.started else plan.step
    if isinstance(step, str):
        raise Infeasible(f"Its loop round a decanter could not be started up. {step}")
    return plan._replace(step=step, onward=tuple(map(_started, plan.onward)))


def _by_method(case: Case, design: str) -> Outcome | None:
    """The mass balance needs the composition of a solvent, and can tell no other recycle that is a whole outlet."""
    trace = 0.02 * min(1.0 - (p.cut_purity or max(p.purity.values(), default=0.0)) for p in case.products.values())
    columns = {name: replace(c, stages=None, feed_stages={}, specifications=()) for name, c in case.columns.items()}
    recycles = dict(case.recycles)
    for column in case.columns.values():
        if column.bottoms[0] in recycles and column.distillate[0] in case.products:
            product, guess = case.products[column.distillate[0]], recycles[column.bottoms[0]].guess or {}
            left = next(iter(product.purity or product.cut), None)
            for name in column.bottoms if left and len(guess) == 1 else ():
                recycles[name] = replace(recycles[name], composition={next(iter(guess)): 1.0 - trace, str(left): trace})
    try:
        plain = replace(case, columns=columns, recycles=recycles, streams={})
        compiled = compile_case(plain, design)
        if compiled.context.mixture.splitting:  # the methods are slow with two liquids
            return None
        space = Space(Screen.of(compiled))
        space.merits(space.stated[None])
        outcome = screened_outcome(plain, space, "simplex", design, 0.0)
    except SeqoptError:
        return None
    return outcome if outcome.status == "ok" else None


def _hurried(seconds: float | None) -> Callable[[], bool]:
    """Whether the search has had its share of the time."""
    return lambda: seconds is not None and (progress.seconds_left() or 0.0) < (1.0 - _SHARE_OF_THE_TIME) * seconds
