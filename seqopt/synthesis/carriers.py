"""Tasks of a column that needs a carrier: extractive distillation, crossing a curved boundary, and pressure swing."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from seqopt.numerics.jit import Floats
from seqopt.synthesis.estimates import Estimator, Rough
from seqopt.synthesis.pool import Members, Pool, members_of
from seqopt.synthesis.splits import best_trial, boundary_cuts, keys_label, only, refused, roughs, sharp_tops
from seqopt.synthesis.tasks import AZEOTROPE, HEAVIES, LIGHTS, SOLVENT, Carrier, Step, Stream, Task, names_of, parted
from seqopt.synthesis.trials import Trial, try_column

_MOST_CARRIERS = 2  # in one stream
_RETURNED_TRACE = 0.25  # of what may stray overhead, which a carrier may bring back
_BELOW_THE_TOP = 5.0  # K by which a solvent is cooler than the top of its column
_MUCH = 5.0
_DOSES = np.geomspace(0.01, 8.0, 17)  # of an azeotrope, per mole of the stream
_SHORT_OF_THE_AZEOTROPE, _LEAST_SHORT = 0.2, 0.01  # of its shift with pressure; in mole fraction


def _is_hard(estimator: Estimator, ends: tuple[Stream, Stream]) -> bool:
    """Whether the split parts an azeotrope, or two components that are much alike."""
    job, top, bottom = estimator.pool.job, *({*members_of(end.net)} for end in ends)
    joined = [*({*point.components} for point in job.obstacles), *map(set, job.close_pairs)]
    return any(own & top and own & bottom and own <= top | bottom for own in joined)


def _with_carrier(ends: tuple[Stream, Stream], carrier: Carrier, rises: bool) -> tuple[Stream, Stream]:
    top, bottom = (Stream(end.net, end.carriers + (carrier,) * (rises == (side == 0))) for side, end in enumerate(ends))
    return top, bottom


def _task(
    estimator: Estimator,
    stream: Stream,
    ends: tuple[Stream, Stream],
    carrier: Carrier,
    rises: bool,
    how: str,
    pressures: Sequence[float] = (),
) -> Task:
    """`ends` are without the carrier."""
    pool, label = estimator.pool, f"{keys_label(estimator.pool, ends)} {how}"
    found = roughs(estimator, _with_carrier(ends, carrier, rises), pressures, carrier.flows if carrier.upper else None)
    if isinstance(found, str):
        return refused(label, found)
    if carrier.upper:  # about two thirds of the liquid
        dose = max(2.0 * (found[0].vapor - ends[0].flows.sum()), 0.4 * stream.flows.sum())
        carrier = replace(carrier, flows=carrier.flows * min(dose / carrier.flows.sum(), 4.0))

    def attempt(rough: Rough) -> Trial | str:
        own, members = carrier, members_of(stream.flows + carrier.flows)
        if own.upper and pool.mixture(members).has_enthalpy:
            top_T = pool.boiling(members, rough.pressure, ends[0].flows).T
            own = replace(own, temperature=max(round(top_T - _BELOW_THE_TOP), pool.cooled + 2.0))
        return try_column(estimator, stream, _with_carrier(ends, own, rises), rough, own)

    def work_out() -> Step | str:
        trial = best_trial(attempt, found)
        if isinstance(trial, str):
            return trial
        assert trial.carrier
        outlets = _with_carrier(ends, trial.carrier, rises)
        return Step(label, trial.cost, (trial.part,), outlets, carrier=trial.carrier)

    return Task(label, found[0].cost, _with_carrier(ends, carrier, rises), work_out)


def _offered(pool: Pool, stream: Stream) -> Iterator[tuple[str, Floats, bool]]:
    """Each carrier that is no azeotrope: its kind, its flows for a mole of the stream, and whether it enters above."""
    added = [at for at in stream.members if at >= pool.fed]
    for at in added or pool.solvents:
        if pool.solvents[at].extracts:
            yield SOLVENT, pool.unit[at], True
    order = pool.by_boiling_point(members_of(stream.net))
    for count in range(1, min(len(order) - 1, 3)) if not added else ():
        heavies, lights = (only(stream.net, own) / stream.net[own].sum() for own in (order[-count:], order[:count]))
        yield from ((HEAVIES, heavies, True), (HEAVIES, heavies, False), (LIGHTS, lights, False))
        if count == 1:  # a boundary may bend only near their corner, and a trial with too little shows no way there
            yield from ((HEAVIES, _MUCH * heavies, False), (LIGHTS, _MUCH * lights, False))


def carried_splits(estimator: Estimator, stream: Stream) -> Iterator[Task]:
    """A solvent or the heaviest products above the feed, or the heaviest or lightest products mixed into it."""
    pool = estimator.pool
    if len(stream.carriers) >= _MOST_CARRIERS or np.count_nonzero(stream.net) < 2:
        return
    for kind, x, upper in _offered(pool, stream):
        own, flows = members_of(x), stream.net.sum() * x
        if any({*c.members} & {*own} and c.members != own for c in stream.carriers):
            continue
        for top in sharp_tops(pool, stream, stream.flows + 3.0 * flows):
            with_it = {*own} <= {*top} if kind == LIGHTS else not {*own} & {*top}
            ends = parted(stream, only(stream.flows, top)) if with_it and top[-1] < pool.fed else None
            if ends and _is_hard(estimator, tuple(Stream(end.net * (x == 0.0)) for end in ends)):  # type: ignore[arg-type]
                far = ends[kind == LIGHTS].net
                room = far[: pool.fed] @ np.minimum(pool.tolerated[: pool.fed], 0.05)
                tolerance = _RETURNED_TRACE * float(room[list(members_of(ends[kind != LIGHTS].net))].min())
                how = f"{'extractive with' if upper else 'recycling'} {names_of(pool, own)}"
                yield _task(estimator, stream, ends, Carrier(kind, flows, tolerance, upper), kind == LIGHTS, how)


def swings(estimator: Estimator, stream: Stream) -> Iterator[Task]:
    """The azeotrope of another pressure, mixed into the feed, lets a column take some components off in full."""
    pool = estimator.pool
    if len(stream.carriers) >= _MOST_CARRIERS or stream.members[-1] >= pool.fed:
        return
    taken = {at for carrier in stream.carriers for at in carrier.members}
    for members in dict.fromkeys(point.components for point in pool.job.obstacles):
        if not {*members} <= {*members_of(stream.net)} - taken:
            continue
        for P, later in itertools.permutations(pool.swing_pressures(members), 2):
            if (there := _azeotrope(pool, members, later)) is None:
                continue
            (x, rises), here = there, _azeotrope(pool, members, P)
            for far in _freed(pool, stream, x, rises, P, _DOSES[::4]):
                kept = only(stream.net, [at for at in members if at not in far])
                way = kept / kept.sum() - x
                shift = np.abs(here[0] - x).max() if here else 0.3
                short = x + way * min(max(_SHORT_OF_THE_AZEOTROPE * shift, _LEAST_SHORT) / np.abs(way).max(), 0.5)
                dose = _freed(pool, stream, short, rises, P, _DOSES).get(far)
                ends = parted(stream, stream.flows - only(stream.flows, far) if rises else only(stream.flows, far))
                if dose and ends:
                    carrier = Carrier(AZEOTROPE, 1.2 * dose * short, 0.01 * dose, pressure=later)
                    yield _task(estimator, stream, ends, carrier, rises, _swing_name(pool, P, later), [P])


def _swing_name(pool: Pool, P: float, later: float) -> str:
    """Automatic pressures are only where the optimizer starts, so they are not named."""
    if pool.job.specification.auto_pressures:
        return f"by pressure swing ({'low to high' if later > P else 'high to low'})"
    return f"by pressure swing ({P / 1e5:.2g} and {later / 1e5:.2g} bar)"


def _azeotrope(pool: Pool, members: Members, P: float) -> tuple[Floats, bool] | None:
    """Its composition, and whether it leaves overhead. None for a saddle, and where there is none."""
    found = pool.map(members, P)
    point = found and found.azeotrope(range(len(members)))
    if not point or abs(np.sign(point.eigenvalues).sum()) < point.eigenvalues.size:
        return None
    return pool.spread(members, point.x), bool(point.eigenvalues[0] > 0.0)


def _freed(pool: Pool, stream: Stream, x: Floats, rises: bool, P: float, doses: Floats) -> dict[Members, float]:
    """The sets of components that can leave at the far end in full, each with the least flow of the azeotrope."""
    found: dict[Members, float] = {}
    size = float(stream.net[x > 0.0].sum())
    for dose in (size * doses).tolist():
        pool.effort += 2e-4
        for cut in boundary_cuts(pool, stream.flows + dose * x, P):
            far, own = cut[rises], members_of(cut[rises])
            parts = 0 < len({*own} & {*members_of(x)}) < np.count_nonzero(x)
            if parts and (far >= (1.0 - 1e-6) * only(stream.flows, own)).all():
                found.setdefault(own, dose)
    return found
