"""What an engineer should know of the winner: its solvents' hazards, its losses, and the least work of its job."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from seqopt.case.compiler.graph import flowsheet_of
from seqopt.errors import Notice
from seqopt.results.outcome import Outcome
from seqopt.synthesis.catalogue import Solvent, common_solvents, reaction
from seqopt.synthesis.job import Job
from seqopt.thermo.constants import GAS_CONSTANT, KMOL_H
from seqopt.thermo.fluid import k_values
from seqopt.thermo.names import recognize

_AMBIENT = 298.15
_NOTABLE_LOSS = 0.05
_FAR_ABOVE, _MILD = 50.0, 423.15  # K above a normal boiling point; K below which little decomposes


def winner_notices(job: Job, solvents: Sequence[Solvent], outcome: Outcome) -> Iterator[Notice]:
    used = [solvent for solvent in solvents if outcome.case and solvent.name in outcome.case.names]
    for solvent in used:
        yield from _solvent_notices(job, solvent, outcome)
    for solvent in (solvent for solvent in solvents if solvent not in used and solvent.price is None):  # it is named
        yield from (notice for notice in _solvent_notices(job, solvent, outcome) if notice.code == "solvent-reacts")
    yield from _heat_notices(job, outcome)
    for at, owner in enumerate(job.owners):
        name = job.case.names[at]
        made = (s for key, s in (outcome.streams or {}).items() if owner and _is_of(outcome, key, owner))
        share = sum(stream.flow_kmol_h * stream.x[name] for stream in made) / (KMOL_H * job.feed[at] or 1.0)
        if owner and outcome.streams and share < 1.0 - _NOTABLE_LOSS:
            message = (
                f"Only {100.0 * share:.0f}% of the {name} reaches its product, since the other streams may hold the "
                "rest. To keep more, give it a price, tighten their purities, or use `recover` with a `recovery`."
            )
            yield Notice("product-loss", message, owner)


def _heat_notices(job: Job, outcome: Outcome) -> Iterator[Notice]:
    """Nothing tells the optimizer at what temperature a component of the feed decomposes."""
    boils = {component.name: component.boiling_point for component in job.mixture.components}
    is_free = job.specification.auto_pressures and not job.case.max_bottom_temperature
    for key, column in (outcome.columns or {}).items() if is_free else ():
        name, T = max(column.bottoms.x, key=column.bottoms.x.__getitem__), column.extras.get("bottom_T_K", 0.0)
        if max((boils.get(name) or T) + _FAR_ABOVE, _MILD) < T:
            message = (
                f"The automatic pressure boils {name} at {T:.0f} K, far above its normal boiling point. If it is not "
                "stable there, give a `max_bottom_temperature`."
            )
            yield Notice("hot-reboiler", message, key)


def _is_of(outcome: Outcome, stream: str, product: str) -> bool:
    assert outcome.case
    flowsheet = flowsheet_of(outcome.case)
    return stream in flowsheet.index and flowsheet.streams[flowsheet.index[stream]].product == product


def _solvent_notices(job: Job, solvent: Solvent, outcome: Outcome) -> Iterator[Notice]:
    """A solvent that the case names is used as asked, but what the catalogue has against it is said."""
    name, identity = solvent.name, recognize(solvent.spec.cas or solvent.name)
    known = next((s for s in common_solvents() if identity and recognize(s.name) == identity), None)
    if known is None:
        return
    if known.hazard:
        yield Notice("solvent-hazard", f"{known.hazard} This note is model-labelled; read the safety data sheet.", name)
    if what := reaction(known, job.fed_components):
        yield Notice("solvent-reacts", f"{name} {what} when hot, which the design leaves out. Choose another.", name)
    elif what := reaction(known, job.fed_components, catalysed=True):
        yield Notice("solvent-reacts", f"{name} {what} if the feed carries acid or base. Check that it does not.", name)
    for key, column in (outcome.columns or {}).items():
        if column.bottoms.x.get(name, 0.0) > 0.1 and (T := column.extras.get("bottom_T_K", 0.0)) > known.hottest + 0.1:
            message = (
                f"Its reboiler is at {T:.0f} K, and {name} degrades above about {known.hottest:.0f} K "
                "(model-labelled). Offer a lower pressure, and give a `max_bottom_temperature`."
            )
            yield Notice("solvent-too-hot", message, key)


def minimum_work(job: Job, outcome: Outcome) -> float | None:
    """In kW: the Gibbs energy of the products less that of the feeds, as liquids at 25 °C, which no process can beat.

    It is Σ n·RT·ln f over the streams. None where K gives no fugacity: without temperatures, or with a real vapour.
    """
    mixture, streams = outcome.mixture, outcome.streams or {}
    if not (mixture and outcome.verified and mixture.has_temperature) or mixture.physics.dimerization:
        return None
    if mixture.phases.equilibrium == "cubic":
        return None
    work, K, slopes = 0.0, np.empty(len(mixture.names)), np.empty(len(mixture.names))
    for stream in (stream for stream in streams.values() if not (stream.source and stream.to)):
        x = np.array([stream.x[name] for name in mixture.names])
        k_values(mixture.fluid, _AMBIENT, job.map_pressure, x, K, slopes)
        potential = float(x[x > 0.0] @ np.log((x * K)[x > 0.0]))
        work += (1.0 if stream.source else -1.0) * stream.flow_kmol_h / KMOL_H * potential
    return 1e-3 * GAS_CONSTANT * _AMBIENT * work if np.isfinite(work) else None
