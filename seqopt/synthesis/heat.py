"""The heat of candidates that have only been screened: their utilities, and what integration would save on them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from seqopt import progress
from seqopt.case.compiler.mixture import mixture_for
from seqopt.case.model import Case
from seqopt.economics.breakdown import CostItem, energy_items
from seqopt.economics.heat.energy import utility_totals
from seqopt.economics.heat.network import HeatRequest
from seqopt.errors import Notice
from seqopt.optimization.heat.outlook import ScreenedColumn, outlook
from seqopt.results.outcome import Outcome
from seqopt.synthesis.job import Job
from seqopt.synthesis.optimizing import is_heated
from seqopt.synthesis.ranking import SCREENED, Entry
from seqopt.thermo.constants import KMOL_H
from seqopt.units.context import Context

MOST_ESTIMATED = 50
SAVING = "estimated saving"


def credit_heat_integration(job: Job, entries: list[Entry]) -> None:
    """The cheapest are credited with what `auto` is expected to save on each, and then all are sorted again.

    So it is their integrated costs that decide which of them are optimized.
    """
    asked = HeatRequest((), job.case.heat_integration is None, job.case.heat_pumps is None)
    places = [at for at, entry in enumerate(entries) if asked.is_asked and _can_estimate(entry)][:MOST_ESTIMATED]
    contexts: dict[tuple[str, ...], Context] = {}
    with progress.task("Matching the heat of each", len(places)) as advance:
        for at in places:
            case = entries[at].outcome.case
            assert case is not None
            if (names := tuple(case.names)) not in contexts:
                contexts[names] = Context(mixture_for(case), case.economics, np.full(len(names), 1.0 / len(names)))
            entries[at] = _credited(entries[at], contexts[names], asked)
            advance(1)
    entries.sort(key=Entry.key)


def _can_estimate(entry: Entry) -> bool:
    outcome = entry.outcome
    is_priced = outcome.case and outcome.columns and outcome.annualized and not outcome.case.economics.function
    return bool(entry.standing == SCREENED and is_priced and not (outcome.heat and outcome.heat.matches))


def _credited(entry: Entry, context: Context, asked: HeatRequest) -> Entry:
    """Its utilities and CO2 are left out, since only their cost is estimated."""
    outcome, cost = entry.outcome, entry.outcome.cost
    assert outcome.case and outcome.columns and cost and cost.annualized_USD_yr and cost.operating_USD_yr is not None
    case = outcome.case
    columns = {
        name: ScreenedColumn(case.columns[name], own, _boiling_feed(case, name))
        for name, own in outcome.columns.items()
    }
    with np.errstate(all="ignore"):
        saving, share = outlook(context, columns, cost, asked)
    if not saving > 0.0:
        return entry
    cost = replace(
        cost,
        items=(*cost.items, CostItem("heat integration", SAVING, 0.0, -saving)),
        operating_USD_yr=cost.operating_USD_yr - saving,
        annualized_USD_yr=cost.annualized_USD_yr - saving,
        co2_t_yr=None,
    )
    message = (
        f"Its cost counts an estimated saving of {saving:,.0f} USD/yr by heat integration, after the exchangers are "
        "paid for. Its columns are shown without that. With --top above 0, the matches are designed."
    )
    outcome = replace(outcome, cost=cost, heat=None, warnings=(Notice("heat-estimated", message), *outcome.warnings))
    return replace(entry, outcome=outcome, steam_USD_yr=share * entry.steam_USD_yr)


def _boiling_feed(case: Case, column: str) -> float:
    """In kmol/h. A feed with no stated temperature or pressure arrives boiling at the pressure of its column."""
    feeds = (feed for feed in case.feeds.values() if feed.to and feed.to.column == column)
    return KMOL_H * sum(feed.flow or 0.0 for feed in feeds if feed.temperature is None and feed.pressure is None)


def heat_notices(job: Job, entries: list[Entry]) -> Iterator[Notice]:
    if is_heated(job.case) and len(entries) > MOST_ESTIMATED:
        message = (
            f"Heat integration is estimated for the {MOST_ESTIMATED} cheapest sequences. The others are ranked without."
        )
        yield Notice("heat-estimated", message)


def with_utility_totals(job: Job, outcome: Outcome) -> Outcome:
    """For an outcome that was put together from single columns."""
    if outcome.heat or not outcome.cost or outcome.cost.co2_t_yr is None:
        return outcome
    economics = job.case.economics
    return replace(outcome, heat=utility_totals(economics, energy_items(outcome.cost.items, economics)))
