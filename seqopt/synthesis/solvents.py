"""Ranking common solvents for extractive distillation, by what they do to the feed's azeotropes."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from seqopt.errors import SeqoptError
from seqopt.synthesis.job import Job
from seqopt.thermo.equilibrium import boiling_ln_k, bubble_points
from seqopt.thermo.names import identify
from seqopt.thermo.spec import ComponentSpec
from seqopt.thermo.stability import splits_in_two

COMMON = (
    "water", "ethylene glycol", "propylene glycol", "1,4-butanediol", "diethylene glycol", "glycerol",
    "dimethyl sulfoxide", "N,N-dimethylformamide", "N,N-dimethylacetamide", "N-methylpyrrolidone", "sulfolane",
    "aniline", "furfural", "nitrobenzene", "cyclohexanone", "methyl isobutyl ketone", "butyl acetate", "ethanol",
    "1-propanol", "1-butanol", "1-hexanol", "2-methoxyethanol", "anisole", "chlorobenzene", "toluene", "o-xylene",
    "decane",
)  # fmt: skip
TRIED = 3
USABLE = "usable"
_SHARE = 0.75  # of solvent in the liquid, as in an extractive section
_ABOVE = 20.0  # K by which a solvent must boil above the feed's heaviest component, to be recovered
_LEAST_SELECTIVITY = 1.2
_FREEZING = 310.0  # K


class _Judged(NamedTuple):
    row: dict[str, Any]
    score: float  # the higher, the better


def rank_solvents(job: Job) -> list[dict[str, Any]]:
    """The best first. Each row has a `verdict`, which is USABLE or says why not."""
    present = {component.cas for component in job.mixture.components}
    judged = [_judged(job, name) for name in COMMON if identify(name).cas not in present]
    judged.sort(key=lambda one: (one.row["verdict"] != USABLE, -one.score))
    return [one.row for one in judged]


def _judged(plain: Job, name: str) -> _Judged:
    row: dict[str, Any] = {"solvent": name, "pair": [], "selectivity": None, "boiling_point_K": None}
    score = -math.inf
    job = plain.with_solvent(ComponentSpec(name))
    try:
        mixture, P = job.mixture, plain.map_pressure
    except SeqoptError:
        return _Judged(row | {"verdict": "no data for its pairs"}, score)
    solvent, fed = mixture.pures[-1], np.flatnonzero(job.feed).tolist()
    pairs = [point.components for point in plain.obstacles if len(point.components) == 2] + plain.close_pairs
    liquids = np.zeros((len(pairs), 3, len(mixture.names)))
    liquids[:, :, -1] = _SHARE
    for own, (i, j) in zip(liquids, pairs, strict=True):
        own[:, i] = (1.0 - _SHARE) * np.array([0.95, 0.5, 0.05])  # rich in one, even, and rich in the other
        own[:, j] = (1.0 - _SHARE) - own[:, i]
    gaps = [
        boiling_ln_k(mixture.fluid, P, own)[:, pair] @ [1.0, -1.0] for own, pair in zip(liquids, pairs, strict=True)
    ]
    least = [float(np.nan_to_num(max(gap.min(), -gap.max()))) for gap in gaps]  # negative where the order flips
    row["boiling_point_K"] = solvent.boiling_point
    if pairs:
        best = int(np.argmax(least))
        row["pair"] = [mixture.names[at] for at in pairs[best][:: 1 if gaps[best][1] > 0.0 else -1]]
        row["selectivity"] = math.exp(abs(float(np.nan_to_num(gaps[best][1]))))
        # A hotter solvent costs more to heat and cool on each round.
        score = sum(max(gap, 0.0) for gap in least) - 0.002 * (solvent.boiling_point or 0.0)
    pure = np.eye(len(mixture.names))
    x = np.vstack([liquids.reshape(-1, len(pure)), 0.5 * (pure[fed] + pure[-1])])  # and half and half with each
    hottest = max(mixture.pures[at].boiling_point or 0.0 for at in fed)
    faults = {
        "boils too near the feed": (solvent.boiling_point or 0.0) < hottest + _ABOVE,
        "freezes in a cooler": (solvent.melting_point or 0.0) > _FREEZING,
        "forms two liquids": splits_in_two(mixture, bubble_points(mixture.fluid, P, x)[0], x).any(),
        "forms a new azeotrope": any(job.azeotropes(P, (at, len(mixture.names) - 1)) for at in fed),
        "too little selectivity": max(least, default=0.0) < math.log(_LEAST_SELECTIVITY),
    }
    verdict = next((fault for fault, found in faults.items() if found), USABLE)
    return _Judged(row | {"verdict": verdict}, score)
