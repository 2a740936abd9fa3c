"""Optimizing the candidates that could still win, and saying which of them could not be verified."""

from __future__ import annotations

import functools
import itertools
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

from seqopt import progress
from seqopt.case.model import Case
from seqopt.errors import Notice, SeqoptError
from seqopt.results.outcome import Outcome
from seqopt.synthesis.general import Flowsheets
from seqopt.synthesis.optimizing import (
    LARGE,
    count_decanters,
    effort_of,
    effort_to_prove,
    is_heated,
    optimized,
    optimized_in_full,
)
from seqopt.synthesis.ranking import FAILED, Entry, entry_of, failed
from seqopt.synthesis.rerouting import Routing
from seqopt.synthesis.variants import Variant, layout, variants
from seqopt.synthesis.writing import restarted, with_pressure_ranges
from seqopt.workers import Workers

# By how much the optimum of a candidate may fall below what its screened cost, and the others' optima, foretell.
_DOUBT_OF_SHARP_SPLITS, _DOUBT_OF_HEAT = 0.01, 0.15
_MOST_FAILURES, _MOST_TRIED = 6, 24  # beyond `top`; the second counts loops that could not be started up too
_RIVAL_EFFORT, _FINISHING_EFFORT = 90, 56  # for all the rivals together, and all the drafts that are finished
_MOST_SIMPLIFIED, _SIMPLIFYING_EFFORT = 3, 80  # drafts; and for all their variants
_HOPEFUL, _PROMISING = 1.04, 0.97  # rough costs over the best: up to which a variant is tried, and may pass that limit
_DOUBT_OF_A_RULE = 0.1  # by how much more one sequence may gain than another from free pressures
_STUCK = 1.08  # a draft this much dearer than its screening may have been caught in a poor optimum
_FAR_BELOW = 0.7
_DOUBT_OF_A_DRAFT, _DOUBT_OF_A_WET_DRAFT = 0.015, 0.1  # what finishing may gain; the second with a decanter


@dataclass
class Proving:
    """It changes `entries` in place, so that what is done stands if it is interrupted."""

    entries: list[Entry]
    top: int
    design: str
    workers: Workers
    general: Flowsheets
    screened: dict[int, Entry] = field(default_factory=dict)  # those that were optimized, as they were before
    _starts: dict[int, Case] = field(default_factory=dict)
    _rival_effort: int = 0
    _finished: set[int] = field(default_factory=set)

    def run(self) -> None:
        with progress.task("Optimizing the best") as advance:
            while chosen := self._next():
                self._draft(chosen, advance)
                lessons = [self.general.learn(self.screened[at], self.entries[at]) for at in chosen]
                self.entries += self.general.further_entries(advance) if any(lessons) else []
        with progress.task("Finishing the best") as advance:
            self._rescue()
            self._simplify(advance)
            self._free_pressures(advance)
            self._finish(self._close_drafts(), advance)

    def _draft(self, chosen: list[int], advance: progress.Advance) -> None:
        work = functools.partial(optimized, self.design, progress.deadline())
        ready = [at for at in chosen if self._prepare(at)]
        jobs = [(self._starts[at], bool(self.entries[at].steps)) for at in ready]
        for at, outcome in zip(ready, self.workers.map(work, jobs, 0.7), strict=True):
            self.screened[at] = self.entries[at]
            self._record(at, outcome)
            advance(1)

    def _finish(self, drafts: list[int], advance: progress.Advance) -> None:
        cases = [restarted(self._starts[at], self.entries[at].outcome) for at in drafts]
        finished = self.workers.map(functools.partial(optimized_in_full, progress.deadline()), cases, 2.0)
        for at, outcome in zip(drafts, finished, strict=True):
            is_misbuilt = any(notice.code == "material" for notice in self.entries[at].outcome.warnings)
            if outcome.verified and (is_misbuilt or entry_of("", outcome).key() < self.entries[at].key()):
                self._record(at, outcome)
            advance(1)

    def _simplify(self, advance: progress.Advance) -> None:
        """The best drafts are tried with fewer units, and so are these variants in turn: the most promising first."""
        drafts = [at for at in self._verified()[:_MOST_SIMPLIFIED] if self.entries[at].steps]
        untried = [own for at in drafts for own in self._variants(at, self.general.labels(self.entries[at]))]
        spent, seen = 0, set[frozenset]()
        while untried := sorted(untried, key=lambda variant: variant.hope):
            variant = untried.pop(0)
            if variant.hope > _HOPEFUL * (least := self._winner().size):
                break
            at = self._place_of(variant)
            taken = {entry.name for place, entry in enumerate(self.entries) if place != at}
            case = variant.routing.written(variant.name(taken))
            effort, shape = effort_of(case), layout(case)
            allowed = _SIMPLIFYING_EFFORT + effort * (variant.hope < _PROMISING * least)
            if shape in seen or spent + effort >= allowed:
                continue
            draft = entry_of(case.name, optimized(self.design, progress.deadline(), (case, True)))
            draft = replace(draft, steps=frozenset([case.name]))
            seen.add(shape)
            spent += effort
            advance(1)
            if draft.outcome.verified and all(draft.key() < entry.key() for entry in self.entries[at : at + 1]):
                self.entries[at : at + 1], self._starts[at], self.screened[at] = [draft], case, draft
                self._record(at, draft.outcome)
                self._finished.discard(at)
                untried += self._variants(at, variant.labels, variant.changes)

    def _place_of(self, variant: Variant) -> int:
        """That of the entry with the same tasks and as many units, of which only the better is kept; or a new one."""
        for at, entry in enumerate(self.entries):
            case = entry.outcome.case
            if case and (entry.name, len(case.columns) + len(case.unit_operations)) == variant.outline:
                return at
        return len(self.entries)

    def _variants(self, at: int, labels: Mapping[str, str], changes: tuple[str, ...] = ()) -> list[Variant]:
        entry = self.entries[at]
        routing = Routing.of(self.general.job, restarted(self._starts[at], entry.outcome), entry.outcome)
        return variants(routing, entry.size, labels, changes) if entry.outcome.cost else []

    def _free_pressures(self, advance: progress.Advance) -> None:
        """Sharp splits are ranked at the pressures of a rule. With `pressures: auto`, the best then seek their own."""
        job = self.general.job
        for at in self._verified()[:2] if job.specification.auto_pressures and job.mixture.has_sizing else ():
            entry = self.entries[at]
            if not entry.steps and (1.0 - _DOUBT_OF_A_RULE) * entry.size < self._winner().size:
                case = with_pressure_ranges(job, restarted(self._starts[at], entry.outcome), entry.outcome)
                outcome = optimized_in_full(progress.deadline(), case)
                if outcome.verified and entry_of("", outcome).key() < entry.key():
                    self._record(at, replace(outcome, shortcut=entry.outcome.shortcut))
                advance(1)

    def _rescue(self) -> None:
        """A small loop that screened far below the winner, but failed, is optimized as a hand-written case would be:
        in full, from start-ups with ever more reserve. That takes too long to do for each."""
        winner = self._winner() if self._verified() else None
        lost = (at for at in self._starts if not self.entries[at].outcome.verified)
        loops = [
            at for at in lost if self.general.is_estimated(own := self.screened[at]) and effort_to_prove(own) <= LARGE
        ]
        at = min(loops, key=lambda at: self.screened[at].size, default=None)
        if at is None or (winner and self.screened[at].size > _FAR_BELOW * winner.size):
            return
        case = self.screened[at].outcome.case
        assert case
        if (outcome := optimized_in_full(progress.deadline(), replace(case, streams={}))).verified:
            self._record(at, outcome)
            self._finished.add(at)

    def _prepare(self, at: int) -> bool:
        try:
            self._starts[at] = self.general.start_of(self.entries[at])
        except SeqoptError as error:
            self.screened[at] = self.entries[at]
            self._record(at, failed(error, self.entries[at].outcome.case))
        return at in self._starts

    def _record(self, at: int, outcome: Outcome) -> None:
        before = self.screened[at]
        if before.steps and not before.outcome.verified:
            outcome = replace(outcome, shortcut=before.outcome)
        if before.steps and outcome.search and outcome.streams and outcome.case:
            flows = {name: outcome.streams[name].flow_kmol_h for name in outcome.case.recycles}
            outcome = replace(outcome, search=replace(outcome.search, recycles_kmol_h=flows))
        self.entries[at] = replace(entry_of(before.name, outcome), steps=before.steps)

    def _verified(self) -> list[int]:
        found = (at for at in self.screened if self.entries[at].outcome.verified)
        return sorted(found, key=lambda at: self.entries[at].key())

    def _waiting(self) -> list[int]:
        """Those that have not been optimized, the most promising first."""
        own = ((at, e) for at, e in enumerate(self.entries) if at not in self.screened and e.outcome.case)
        promises = {at: (e.standing, self.general.expected_size(e)) for at, e in own if not e.outcome.verified}
        return sorted(promises, key=promises.__getitem__)

    def _next(self) -> list[int]:
        """Enough to have `top` verified, and then, one by one, the rivals of the best."""
        verified = self._verified()
        failures, wanted = len(self._starts) - len(verified), self.top - len(verified)
        if not self.top or failures >= self.top + _MOST_FAILURES or len(self.screened) > self.top + _MOST_TRIED:
            return []
        if not verified:
            return self._waiting()[: 1 if failures else wanted]
        if (
            wanted > 0
            and failures < self.top
            and (fit := [a for a in self._waiting() if self.entries[a].standing < FAILED])
        ):
            return fit[:wanted]
        rivals = self._rivals()[:1]
        self._rival_effort += sum(effort_to_prove(self.entries[at]) for at in rivals)
        return rivals if self._rival_effort <= _RIVAL_EFFORT else []

    def _rivals(self) -> list[int]:
        """Those that were not optimized, and whose screened cost leaves it open whether they would win."""
        entries, verified = self.entries, self._verified()
        gains = [
            entries[at].size / self.screened[at].size
            for at in verified
            if not self.screened[at].outcome.verified and self.screened[at].size
        ]
        if not gains:
            return []
        best, heated, least = self._winner().size, is_heated(self._starts[verified[0]]), {}
        for at in self._waiting():
            entry = entries[at]
            if self.general.is_estimated(entry):
                share = min(*gains, 1.0) * (1.0 - self.general.doubt)
            elif entry.steps:  # its screening errs mostly on the dear side, by an amount that others tell little of
                share = min(*gains, 1.0 - self.general.doubt)
            else:
                share = min(gains) * (1.0 - _DOUBT_OF_SHARP_SPLITS)
            share = min(share, (1.0 - _DOUBT_OF_HEAT) * min(gains)) if heated else share
            least[at] = share * self.general.expected_size(entry)
        return sorted((at for at in least if 0.0 < least[at] < best), key=least.__getitem__)

    def _winner(self) -> Entry:
        """It may be a variant that was added afterwards."""
        return min(self.entries, key=Entry.key)

    def _close_drafts(self) -> list[int]:
        """The best, and those that might pass it when they are finished."""
        verified, entries, hopes = self._verified(), self.entries, {}
        unfinished = (at for at in verified if at not in self._finished)
        for at in (at for at in unfinished if entries[at].steps and entries[at].outcome.columns):
            draft, screened = entries[at], self.screened[at]
            if is_heated(self._starts[at]) and effort_to_prove(draft) > LARGE:
                continue
            doubt = _DOUBT_OF_A_WET_DRAFT if count_decanters(self._starts[at]) else _DOUBT_OF_A_DRAFT
            is_stuck = draft.size > _STUCK * screened.size and not self.general.is_estimated(screened)
            hopes[at] = min((1.0 - doubt) * draft.size, screened.size if is_stuck else math.inf)
        close = [at for at in hopes if hopes[at] < entries[verified[0]].size]
        spent = itertools.accumulate(effort_to_prove(entries[at]) for at in close)
        return [at for at, total in zip(close, spent, strict=True) if total <= _FINISHING_EFFORT or at == verified[0]]

    def notices(self) -> Iterator[Notice]:
        if not (verified := self._verified()):
            return
        winner = self._winner()
        least = max(winner.size, self.screened[verified[0]].size * (winner is self.entries[verified[0]]))
        lost = [before for at, before in self.screened.items() if at not in verified and 0.0 < before.size < least]
        if first := min(lost, key=Entry.key, default=None):
            others = f" So did {len(lost) - 1} more." * (len(lost) > 1)
            message = (
                f"`{first.name}` screened {100.0 * (1.0 - first.size / least):.0f}% cheaper than the winner, but could "
                f"not be verified.{others} A better design may exist; the ranking has each case, and the reason."
            )
            yield Notice("cheaper-unverified", message)
        if effort_to_prove(winner) > LARGE:
            message = (
                "The winner is so large that not all of its stages were searched one by one. "
                "`optimize` on its saved design may gain a percent or two."
            )
            yield Notice("stages-rounded", message)
        if rivals := self._rivals():
            message = (
                f"{len(rivals)} more screened so near the winner that they might beat it by a few percent, the first "
                f"being `{self.entries[rivals[0]].name}`. A higher --top optimizes them."
            )
            yield Notice("rivals-unoptimized", message)
