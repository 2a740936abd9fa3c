"""Which solvents the search may add: those that the case names, and with `auto` the best of the common ones."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from seqopt.errors import SeqoptError
from seqopt.progress import Advance
from seqopt.synthesis.catalogue import Solvent, common_solvents, reaction
from seqopt.synthesis.job import Job
from seqopt.synthesis.layers import layers_of, lowest_wet_azeotrope
from seqopt.synthesis.pool import Pool
from seqopt.synthesis.splits import boundary_cuts
from seqopt.thermo.names import recognize
from seqopt.thermo.stability import splits_in_two

USABLE = "usable"
_TRIED_FOR_A_PAIR = {"extracting": 3, "entraining": 3, "washing": 1}  # one less where there are many pairs
_SHARE = 0.75  # of solvent in the liquid, as in an extractive section
_ABOVE = 20.0  # K by which a solvent must boil above the pair, to be recovered
_LEAST_SELECTIVITY = 1.2
_LEAST_RELEASE = 1.3  # the K of a trace of what it extracts, in the boiling solvent
_FREEZING = 310.0  # K
_ESTIMATED = 0.7  # of its score counts for a solvent whose pairs are not measured
_REVERSED = 0.6  # and this much for one that sends the higher boiler overhead
_HOTTER = 0.0015  # of its score, that a solvent loses for each kelvin by which it boils above the feed
_MARGIN = 5.0  # K that a solvent must boil below its greatest temperature, for the pressure drop

Pair = tuple[int, int]


@dataclass
class _Screened:
    solvent: Solvent
    row: dict[str, Any]
    extracting: dict[Pair, float] = field(default_factory=dict)  # a score for each pair that it parts; high is good
    entraining: dict[Pair, float] = field(default_factory=dict)
    washing: dict[Pair, float] = field(default_factory=dict)


def chosen_solvents(job: Job, advance: Advance) -> tuple[list[Solvent], list[dict[str, Any]]]:
    """With `auto`, also a row for each common solvent, the best first, that says whether it is usable or why not."""
    present = {*job.case.names, *(component.cas for component in job.mixture.components if component.cas)}
    chosen, screened = [], list[_Screened]()
    for spec in job.specification.solvents:
        known = recognize(spec.cas or spec.name)
        if spec.name not in present and not (known and known.cas in present):
            _ = job.with_solvent(spec).mixture  # refuses a mistyped name
            chosen.append(Solvent(spec))
            present |= {spec.name, known.cas if known else spec.name}
    pairs = [*((p.components[0], p.components[1]) for p in job.obstacles if len(p.components) == 2), *job.close_pairs]
    for solvent in common_solvents() if job.specification.auto_solvents else ():
        if not ((known := recognize(solvent.name)) and known.cas in present):
            screened.append(_screen(job, solvent, pairs))
            advance(1)
    screened.sort(key=lambda one: (-sum(one.extracting.values()), -sum(one.entraining.values())))
    best = [_best(screened, kind, pairs, count) for kind, count in _TRIED_FOR_A_PAIR.items()]
    for one in screened:
        extracts, entrains, washes = (one.solvent in own for own in best)
        one.row["tried"] = extracts or entrains or washes
        chosen += [replace(one.solvent, extracts=extracts, entrains=entrains, washes=washes)] * one.row["tried"]
    return chosen, [one.row for one in screened]


def fresh_washes(job: Job) -> dict[str, float]:
    """The wastes in the feed that are common solvents which the case allows too, with their prices in USD/kg."""
    named = {recognize(spec.cas or spec.name) for spec in job.specification.solvents}
    offered = ((recognize(solvent.name), solvent.price) for solvent in common_solvents())
    prices = {
        known.cas: price for known, price in offered if known and (job.specification.auto_solvents or known in named)
    }
    wastes = (own for own, owner in zip(job.mixture.components, job.owners, strict=True) if owner is None)
    return {component.name: price for component in wastes if (price := prices.get(component.cas or ""))}


def _best(screened: list[_Screened], kind: str, pairs: list[Pair], count: int) -> list[Solvent]:
    """The best for each pair, and the one that does most for all pairs together."""
    best = [max(screened, key=lambda one: sum(getattr(one, kind).values()))] if screened else []
    for pair in pairs:
        ranked = sorted(screened, key=lambda one: -getattr(one, kind).get(pair, 0.0))
        best += [one for one in ranked[: count - (len(pairs) > 2)] if pair in getattr(one, kind)]
    return [one.solvent for one in best if getattr(one, kind)]


def _screen(job: Job, solvent: Solvent, pairs: list[Pair]) -> _Screened:
    row: dict[str, Any] = {"solvent": solvent.name, "pair": [], "selectivity": None, "boiling_point_K": None}
    screened = _Screened(
        solvent, row | {"hazard": solvent.hazard or None, "as_entrainer": None, "as_wash": None, "measured": None}
    )
    if what := reaction(solvent, job.fed_components):
        screened.row["verdict"] = what
        return screened
    try:
        pool = Pool(job, [solvent])
        extracting = {pair: _extracting(pool, pair) for pair in pairs}
        entraining = {pair: _entraining(pool, pair) for pair in pairs if solvent.entrains}
        washing = {pair: _washing(pool, pair) for pair in pairs if solvent.extracts}
    except SeqoptError:
        screened.row["verdict"] = "no data for its pairs"
        return screened
    trust = {pair: 1.0 if _is_measured(pool, pair) else _ESTIMATED for pair in pairs}
    screened.extracting = {p: trust[p] * score for p, (fault, score, _) in extracting.items() if not fault}
    screened.entraining = {p: trust[p] * score for p, score in entraining.items() if score > 0.0}
    screened.washing = {p: trust[p] * score for p, score in washing.items() if score > 0.0}
    screened.row["as_wash"] = bool(screened.washing)
    screened.row |= {"boiling_point_K": pool.pures[-1].boiling_point, "verdict": "too little selectivity"}
    if solvent.entrains:
        screened.row["as_entrainer"] = USABLE if screened.entraining else "forms no azeotrope that a decanter could use"
    if pairs:
        pair = max(pairs, key=lambda pair: (pair in screened.extracting, extracting[pair][1]))
        fault, _, gap = extracting[pair]
        screened.row |= {
            "pair": [pool.names[at] for at in pair[:: 1 if gap > 0.0 else -1]],
            "selectivity": math.exp(abs(gap)),
            "verdict": fault or USABLE,
            "measured": trust[pair] == 1.0,
        }
    return screened


def _is_measured(pool: Pool, pair: Pair) -> bool:
    records = pool.mixture((*pair, pool.fed)).pairs
    return all(record.source not in ("estimated", "ideal") for record in records if pool.names[-1] in record.components)


def _extracting(pool: Pool, pair: Pair) -> tuple[str | None, float, float]:
    """Its fault, if any; its score; and the logarithm of the pair's volatility in it."""
    (i, j), at, P = pair, pool.fed, pool.job.map_pressure
    members, pure, solvent = (i, j, at), pool.pures[at], pool.solvents[at]
    liquids = [
        _SHARE * pool.unit[at] + (1.0 - _SHARE) * (x * pool.unit[i] + (1.0 - x) * pool.unit[j])
        for x in (0.95, 0.5, 0.05)
    ]
    boiling = [pool.boiling(members, P, x) for x in liquids]
    gaps = np.nan_to_num([found.ln_K[i] - found.ln_K[j] for found in boiling])
    least, kept = float(max(gaps.min(), -gaps.max())), j if gaps[1] > 0.0 else i  # negative where the order flips
    boils = pure.boiling_point or 0.0
    # A hotter solvent costs more to heat and cool on each round, and a great volatility gains little more.
    score = max(math.tanh(0.7 * least) * (1.0 - _HOTTER * (boils - boiling[1].T)), 1e-3)
    if pool.boiling_point(kept) < pool.boiling_point(i + j - kept):
        score *= _REVERSED
    fault = None
    if boils < max(pool.pures[k].boiling_point or 0.0 for k in pair) + _ABOVE or not solvent.extracts:
        fault = "boils too near the feed"
    elif (pure.melting_point or 0.0) > _FREEZING:
        fault = "freezes in a cooler"
    elif splits_in_two(pool.mixture(members), np.array([boiling[1].T]), liquids[1][None, list(members)]).any():
        fault = "forms two liquids"
    elif least < math.log(_LEAST_SELECTIVITY):
        fault = "too little selectivity"
    elif (found := pool.map((kept, at), P)) is None or len(set(found.stand_ins)) > 2:
        fault = "forms a new azeotrope"
    elif pool.boiling((kept, at), P, pool.unit[at] + 0.01 * pool.unit[kept]).ln_K[kept] < math.log(_LEAST_RELEASE):
        fault = f"holds {pool.names[kept]} too tightly to be recovered"
    elif not _can_be_boiled(pool, kept):
        fault = "too hot in its reboiler at the pressures allowed"
    return fault, score, float(gaps[1])


def _can_be_boiled(pool: Pool, kept: int) -> bool:
    alone = pool.unit[pool.fed]
    hottest = min(pool.hottest(alone) or math.inf, pool.reach[2]) - _MARGIN
    return any(hottest > pool.boiling((kept, pool.fed), P, alone).T for P in pool.pressures(pool.unit[kept], alone))


def _entraining(pool: Pool, pair: Pair) -> float:
    """The moles of one of the pair that leave for each mole of the azeotrope that is boiled up."""
    P, at = pool.job.map_pressure, pool.fed
    found = lowest_wet_azeotrope(pool, (*pair, at), P)
    if found is None or not found[0][at]:
        return 0.0
    other = min(found[1], key=lambda layer: layer[at] / layer.sum())
    bottoms = (bottom for _, bottom in boundary_cuts(pool, other, P))
    pure = (bottom.sum() for bottom, k in itertools.product(bottoms, pair) if bottom[k] == bottom.sum())
    return float(max(pure, default=0.0))


def _washing(pool: Pool, pair: Pair) -> float:
    """By how much more of one of the pair than of the other it draws into its own layer, if it can be recovered."""
    P, at = pool.job.map_pressure, pool.fed
    if (found := layers_of(pool, pool.unit[list(pair)].sum(axis=0) + 2.0 * pool.unit[at], P)) is None:
        return 0.0
    own = max(found[0], key=lambda layer: layer[at])
    left, drawn = sorted(pair, key=own.__getitem__)
    above = pool.boiling_point(at) - pool.boiling_point(drawn)
    is_zeotropic = (both := pool.map((drawn, at), P)) is not None and len(set(both.stand_ins)) == 2
    if not (own[drawn] > 0.5 > own[left] and above > _ABOVE and is_zeotropic and _can_be_boiled(pool, drawn)):
        return 0.0
    return float(own[drawn] - own[left]) * (1.0 - _HOTTER * above)
