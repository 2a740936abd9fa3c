"""The rigorous optimization of a design, from an explicit list of starts."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from flowsheets.errors import Underspecified
from flowsheets.model import State
from flowsheets.recycles import TOLERANCE
from flowsheets.specifications import Limit, StreamSpec
from flowsheets.stream import FLOWS, QUALITY
from flowsheets.unit import Freedom
from seqopt.errors import Infeasible, InvalidInput, NotConverged, SeqoptError
from seqopt.numerics.jit import Floats
from seqopt.optimization.recycles.space import Space
from seqopt.optimization.rigorous.constraints import flow_constraints, kept_by_purities, kept_products
from seqopt.optimization.rigorous.draft import draft_optimum
from seqopt.optimization.rigorous.local import Optimum, local_optimum
from seqopt.optimization.rigorous.point import LOOP_TOLERANCE, Effort, Program
from seqopt.progress import Advance
from seqopt.simulation.coupled.start import coupled_start, has_groups
from seqopt.simulation.demands import own_terms
from seqopt.simulation.design import Design
from seqopt.simulation.estimates import Estimates
from seqopt.simulation.guessed_start import guessed_start
from seqopt.simulation.makeups import with_breakthroughs_held, with_makeups
from seqopt.simulation.start import first_guess
from seqopt.simulation.start_up import start_up, with_started_units
from seqopt.simulation.steady_state import converged, steady_state
from seqopt.simulation.verification import NO_VAPOR, uphill_vapors

# Until one gives a feasible design: the share of each recycle's range (None for the screened flows), and the factor by
# which the columns are oversized. An oversized plant converges more easily, and the optimizer walks down from it.
_STARTS = ((None, 1.0), (None, 2.0), (0.3, 1.5), (0.1, 3.0))
_FAR = 0.5  # a violation that is no near miss
_RESERVES = (1.0, 1.6, 2.5)  # likewise, for the start-up of a plant with a decanter
_SMALL_RECYCLE = 0.35  # of its unit's feed: below this, the unit may be worth leaving out
_MOST_LOOP_STEPS, _MOST_REFITS = 60, 2


class Multistart:
    """For one of the plants of a screened design that share no stream. Without a `space`, there was no screening."""

    def __init__(self, design: Design, space: Space | None, advance: Advance) -> None:
        self.design, self.space, self.advance = design, space, advance
        self.effort = Effort(design.effort)
        self.found: list[Optimum] = []
        self.failures: list[SeqoptError] = []
        self.limits: list[Limit] = list(design.limits)
        self.flows: list[StreamSpec] = [s for n, s in design.stated.items() if n not in self._names(feeds=True)]
        self.kept: list[Limit] | None = None
        if space is not None:
            specs, names = space.screen.balance.network.specs, self._names()
            added = (k for k in specs.limits if k.product in names and k not in design.limits)
            self.limits += [k for k in added if not (k in space.screen.balance.assumed and design.finds_recovery(k))]
            self.flows += [spec for spec in space.screen.own_flows if spec.stream in names]
            self.kept = kept_products(design, self.limits, self._balanced(space.best))
        elif self._starts_up:
            limits, flows = own_terms(design)
            self.limits, self.flows = self.limits + limits, self.flows + flows
            if not self.limits:
                raise InvalidInput(
                    "Nothing says what the columns are to make. Give the products a `purity`, a `max` or a `recovery`; "
                    "or give the columns their `stages`, and use simulate.",
                    code=Underspecified.code,
                )

    @property
    def _starts_up(self) -> bool:
        design = self.design
        return self.space is None and not design.is_guessed and (design.needs_start_up or not design.is_rated)

    def _names(self, feeds: bool = False) -> set[str | None]:
        streams = self.design.flowsheet.feeds if feeds else self.design.flowsheet.streams
        return {name for stream in streams for name in (stream.name, stream.product)}

    @property
    def best(self) -> Optimum | None:
        return min(self.found, key=lambda optimum: optimum.point.rank, default=None)

    def run(self) -> Optimum:
        """The cheapest steady state found that meets every specification, or else the one that comes nearest."""
        for share, reserve in _STARTS if self.space else ():
            assert self.space is not None
            position = self.space.best if share is None else np.full(self.space.best.size, share)
            self._from(self.screened, position, reserve)
            if self.best and self.best.point.is_feasible:
                for emptied in self._without_a_unit(self.best.point.state):
                    self._from(self.screened, emptied, 1.0)
                break
            violations = sorted(optimum.point.violation for optimum in self.found)
            if len(violations) > 1 and _FAR < violations[0] > 0.8 * violations[1]:  # two starts meet the same obstacle
                break
        for reserve in _RESERVES if self._starts_up else ():
            self._from(self._started_up, reserve)
            if self.best and self.best.point.is_feasible:
                break
        if self.design.is_guessed:
            self._from(self._guessed)
        elif self.design.is_rated or not (self.space or self._starts_up):
            self._from(self._as_stated)
        if self.best is None:
            raise self.failures[0]
        return self.best

    def program(self, state: State) -> Program:
        design = state.model
        if self.kept is None:
            self.kept = kept_products(design, self.limits, state.flows)
        flows = flow_constraints(design, self.limits + self.kept, self.flows, state.fresh.sum())
        return Program(flows, _vapors(state), {}, self.effort)

    def polished(self, state: State) -> Optimum:
        """The nearest optimum, with whole stages and the hardware that suits it."""
        program = self.program(state)
        if state.model.is_draft:
            draft = draft_optimum(program, state, self.advance)
            with contextlib.suppress(Infeasible, NotConverged):
                if draft.point.is_feasible and (refitted := _refitted(draft.point.state)):
                    again = draft_optimum(program, refitted, self.advance)
                    return again if again.point.is_feasible else draft
            return draft
        optimum = local_optimum(program, state, self.advance)
        if any(uphill_vapors(found := optimum.point.state)) and not {*_vapors(found)} <= {*program.vapors}:
            program = program._replace(vapors=tuple({*program.vapors, *_vapors(found)}))  # a liquid has flashed
            optimum = local_optimum(program, found, self.advance)
        for _ in range(_MOST_REFITS):
            if (refitted := _refitted(optimum.point.state)) is None:
                break
            optimum = local_optimum(program, refitted, self.advance)
        return self._with_loops_closed(optimum)

    def _with_loops_closed(self, optimum: Optimum) -> Optimum:
        """A trace may seep into a loop more slowly than the search can see, and yet fill it. Then no tight closure lies
        near the optimum, and it is sought again with every loop closed tightly."""
        point, state = optimum.point, optimum.point.state
        if not point.is_feasible or state.loop_error <= TOLERANCE:
            return optimum
        closed = converged(state.model, state.guess, state.solutions, freedom=Freedom.OPERATION)
        return local_optimum(point.program._replace(loop_tolerance=TOLERANCE), closed, self.advance)

    def _from(self, start: Callable[..., State], *arguments: Any) -> None:
        try:
            self.found.append(self.polished(start(*arguments)))
        except (Infeasible, NotConverged) as failure:
            self.failures.append(failure)

    def _balanced(self, position: Floats) -> Floats:
        assert self.space is not None
        point = self.space.points(position[None])[0]
        screen = self.space.screen.exact_at(point)
        flows, index = screen.design.expanded(screen.balance.flows(point[None])[0]), screen.design.flowsheet.index
        return flows[[index[stream.name] for stream in self.design.flowsheet.streams]]

    def screened(self, position: Floats, reserve: float) -> State:
        """Each unit is solved on the flows of the mass balance, and then the recycles are converged."""
        design, flowsheet, flows = self.design, self.design.flowsheet, self._balanced(position)
        if flows.min() < -0.05 * flows[flowsheet.feed_positions].sum():
            raise Infeasible("The balance has negative flows at these recycles.")
        flows = np.maximum(flows, 0.0)
        estimates, outlets = Estimates.at(design, flows), flowsheet.outlet_positions
        starts = {
            name: design.units[name].started(
                estimates.inlets(name)[0], flows[outlets[name]], design.requests(name), reserve
            )
            for name in flowsheet.units
        }
        design = with_makeups(design.with_units({name: start.unit for name, start in starts.items()}), flows)
        found = {makeup.feed for makeup in design.makeups}
        feeds = {at: flowsheet.streams[at] for at in flowsheet.feed_positions if at not in found}
        design = design.with_units(
            {
                s.node: replace(design.units[s.node], flows=flows[at])
                for at, s in feeds.items()
                if design.stated[s.name].flow is None
            }
        )
        return _converged(design, first_guess(design, flows), starts)

    def _started_up(self, reserve: float) -> State:
        if has_groups(self.design):
            start, flows = coupled_start(self.design, self.limits, reserve)
            self.kept = kept_by_purities(self.design, self.limits, flows)
            return _converged(*start)
        return _holding_breakthroughs(_converged(*with_started_units(start_up(self.design, self.limits, reserve))))

    def _guessed(self) -> State:
        state = _converged(*guessed_start(self.design))
        state = _refitted(state) or state
        self.kept = kept_by_purities(self.design, self.limits, state.flows)
        return _holding_breakthroughs(state) if self.design.circulating else state

    def _as_stated(self) -> State:
        try:
            state = steady_state(self.design)
        except InvalidInput as error:  # the columns' stages alone make no rating
            raise (NotConverged(error.message) if self.space or self.design.needs_start_up else error) from None
        design = state.model.with_units({name: unit.freed() for name, unit in state.model.units.items()})
        return _converged(design, state.guess, state.solutions)

    def _without_a_unit(self, state: State) -> Iterator[Floats]:
        """Positions at which a column idles, for each whose whole outlet is a small recycle that may be zero."""
        assert self.space is not None
        design, space, (graph, _members) = self.design, self.space, self.design.balance_graph
        totals = {
            stream.name: total for stream, total in zip(design.flowsheet.streams, state.flows.sum(axis=1), strict=True)
        }
        flows = np.array(
            [
                totals.get(name, flow)
                for name, flow in zip(space.names, space.points(space.best[None])[0, space.places], strict=True)
            ]
        )
        position = np.clip((flows - space.low) / (space.high - space.low), 0.0, 1.0)
        for name in (name for name in graph.units if design.units[name].needs_design):
            fed = sum(totals[stream.name] for stream in graph.inlets(name))
            for branches in list(graph.outlets(name).values())[:2]:
                emptied = np.isin(space.names, [stream.name for stream in branches]) & (space.low == 0.0)
                if (
                    emptied.sum() == len(branches)
                    and 0.0 < sum(totals[s.name] for s in branches) < _SMALL_RECYCLE * fed
                ):
                    yield position * ~emptied


def _holding_breakthroughs(state: State) -> State:
    try:
        return converged(with_breakthroughs_held(state), state.guess, state.solutions, most_steps=_MOST_LOOP_STEPS)
    except (Infeasible, NotConverged):  # something else sets the least entrainer, such as a purity overhead
        return state


def _vapors(state: State) -> tuple[int, ...]:
    """The streams that bring vapour to a unit with a pressure of its own."""
    design = state.model
    entering = (
        at for at, s in enumerate(design.flowsheet.streams) if s.target and design.units[s.target].inlet_pressure
    )
    return tuple(at for at in entering if state.streams[at, QUALITY] < 1.0 - NO_VAPOR and state.flows[at].any())


def _refitted(state: State) -> State | None:
    """With the automatic hardware that suits this design; None if it has that already."""
    automatic = {name: state.solutions[name] for name, unit in state.model.units.items() if unit.is_automatic}
    design = state.model.with_units(
        {name: state.model.units[name].refitted(s.inlets, s.outlets[:, FLOWS], s) for name, s in automatic.items()}
    )
    return None if design is state.model else _converged(design, state.guess, state.solutions)


def _converged(design: Design, guess: Floats, starts: dict) -> State:
    """A make-up that keeps up no recycle becomes a decision variable."""
    open_feeds = set(design.makeup_feeds) - {makeup.feed for makeup in design.makeups}
    nodes = [design.flowsheet.streams[at].node for at in open_feeds]
    design = design.with_units({node: replace(design.units[node], free=True) for node in nodes})
    return converged(
        design, guess, starts, tolerance=LOOP_TOLERANCE, most_steps=_MOST_LOOP_STEPS, freedom=Freedom.OPERATION
    )
