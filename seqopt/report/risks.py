"""The warnings of a result in the order in which a reader needs them: a few risks, other warnings, routine notes."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from seqopt.errors import Notice
from seqopt.report.grid import rounded
from seqopt.report.products import make_ups
from seqopt.results.outcome import Outcome
from seqopt.thermo.constants import WATER
from seqopt.thermo.pairs.uncertainty import standard_error

MOST_RISKS = 3
_SOLVENT_PRICE = 1000.0  # USD/t, only to show what is at stake
DECIDING_PAIR = "decisive-pair"
# How a figure was arrived at. None of these changes a decision.
ROUTINE = frozenset((
    "column-shape", "cost-range", "cost-basis", "redesigned", "rigorous-design", "recycle-flow", "pressure-range",
    "even-split", "details-cut", "no-reflux-needed", "worthless-recycle", "idle-column",
    "configuration-names",
))  # fmt: skip
TOLD_FIRST = ("feed-moved", "feed-kept")  # these are part of the recommendation
# Worth a line, but no risk to the plant.
_MINOR = frozenset((
    "candidates-cut", "configurations-skipped", "liquid-split", "normalized", "percentages",
    "solvent-dropped", "solvents-unused", "allow-unused", "held-purities", "index-rule", "double-effect",
))  # fmt: skip
# The gravest first. A warning that is in no list comes after these.
_GRAVE = (
    "interrupted", "specification-unmet", "two-liquid-phases", "compressor", "no-utility", "scenario-fails", "flooding",
    "weeping", "dry-packing", "unpriced-make-up", "wall-shape", "name-assumed", "assumed-mole-basis", "different-feed",
    "different-products", "assumed-efficiency",
    "accumulation", "ideal-hides-azeotrope", "solvent-reacts", "sources-disagree", "azeotrope-extrapolated",
    "marginal-azeotrope", "material", "no-pressure-drop", "search-unfinished", "range-bound", "unrated",
    "solvent-hazard", "estimated-pair", "time-limit", "entrainer-loop", "slow-settling", "refrigeration",
)  # fmt: skip
_SOURCES = {
    "measured": "fitted to measurements",
    "chemsep": "from ChemSep's table",
    "refitted": "from ChemSep's table",
    "user": "your own",
    "calibrated": "estimated, and fitted only to a measured azeotrope or solubility",
    "estimated": "estimated, not measured",
}


class Sorted(NamedTuple):
    risks: list[Notice]
    others: list[Notice]
    routine: list[Notice]


def sorted_warnings(outcome: Outcome) -> Sorted:
    """A design's risks include its deciding pair. Warnings of one kind take only one of their places."""
    routine = [notice for notice in outcome.warnings if notice.code in ROUTINE]
    rest = sorted(
        (
            notice
            for notice in (*outcome.warnings, *_unpriced_make_ups(outcome))
            if notice.code not in (*ROUTINE, *TOLD_FIRST)
        ),
        key=lambda notice: _GRAVE.index(notice.code) if notice.code in _GRAVE else len(_GRAVE),
    )
    pair = next((notice for notice in rest if notice.code == DECIDING_PAIR), None) or _deciding_pair(outcome, rest)
    rest = [notice for notice in rest if not (pair and notice.message in pair.message)]
    kinds = {notice.code: notice for notice in reversed(rest) if notice.code not in _MINOR}
    first = [notice for notice in rest if kinds.get(notice.code) is notice]
    risks = [*first[: MOST_RISKS - bool(pair)], *([pair] if pair else [])]
    others = [notice for notice in rest if notice not in risks]
    return Sorted([replace(risk, where=None) if risk.where == "thermo" else risk for risk in risks], others, routine)


def _unpriced_make_ups(outcome: Outcome) -> Iterator[Notice]:
    if not (outcome.case and outcome.annualized and outcome.mixture and outcome.status == "ok"):
        return
    water = [component.name for component in outcome.mixture.components if component.cas == WATER]
    for name, stream in make_ups(outcome).items():
        tonnes = 1e-3 * (stream.flow_kg_h or 0.0) * outcome.case.economics.hours
        share = _SOLVENT_PRICE * tonnes / outcome.annualized
        if name not in (*outcome.case.component_prices, *water) and share > 0.02:
            message = (
                f"{rounded(tonnes)} t/yr of {name} are lost, and counted as free. At {_SOLVENT_PRICE:,.0f} USD/t that "
                f"would add {share:.0%} to the cost. Give its price under `economics.component_prices`."
            )
            yield Notice("unpriced-make-up", message)


def _deciding_pair(outcome: Outcome, warnings: list[Notice]) -> Notice | None:
    """Short of a sensitivity study: of the columns' keys, the pair whose error bears on the most heat."""
    mixture = outcome.mixture
    if outcome.status != "ok" or not (mixture and outcome.columns):
        return None
    heat: dict[frozenset[str], dict[str, float]] = {}
    for name, column in outcome.columns.items():
        heat.setdefault(frozenset(column.keys or ()), {})[name] = column.reboiler_kW or 1.0
    gases = {mixture.names[at] for at in mixture.gases}
    pairs = [
        p for p in mixture.pairs if p.parameters and frozenset(p.components) in heat and not gases & {*p.components}
    ]
    if not pairs:
        return None
    errors = [standard_error(mixture, pair) if pairs[1:] else 1.0 for pair in pairs]
    pair, _ = max(zip(pairs, errors, strict=True), key=lambda e: e[1] * sum(heat[frozenset(e[0].components)].values()))
    names, columns = "/".join(pair.components), ", ".join(heat[frozenset(pair.components)])
    doubts = (
        n.message
        for n in warnings
        if n.where == names or (n.code in ("default-kij", "estimated-pair") and names in n.message)
    )
    source = _SOURCES.get(pair.source, "a default value" if "kij" in pair.parameters else pair.source)
    advice = next(doubts, f"Its parameters are {source}. `seqopt sensitivity` tells what their error could cost.")
    return Notice(DECIDING_PAIR, f"The design rests most on the data for {names}, the split in {columns}. {advice}")
