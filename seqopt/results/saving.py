"""A solved design as a case that `simulate` accepts: the same flowsheet, with its design filled in."""

from __future__ import annotations

from dataclasses import replace

from flowsheets.model import State
from flowsheets.stream import FLOWS
from seqopt.case.compiler.graph import splitter_name
from seqopt.case.compiler.heat import with_saved_matches
from seqopt.case.model import Branch, Case, Guess, InnerStream, Specification
from seqopt.numerics.jit import Floats
from seqopt.simulation.design import Design, Stated
from seqopt.simulation.makeups import entrainer_layer, with_makeups
from seqopt.thermo.mixture import Mixture
from seqopt.thermo.physics import pin_physics
from seqopt.thermo.spec import FITTED, PairSpec, ThermoSpec
from seqopt.units.column.saving import has_two_liquid_stages, liquid_guess
from seqopt.units.column.unit import BOTTOM
from seqopt.units.splitter import BALANCE, FRACTION, MASS_FLOW, Share, Splitter


def saved_case(case: Case, state: State) -> Case:
    design, context = _as_it_will_be_rated(state), state.model.context
    flows = {stream.name: own for stream, own in zip(design.flowsheet.streams, state.flows, strict=True)}

    def composition(name: str) -> dict[str, float]:
        return context.named(context.fractions(flows[name]))

    def total(name: str, by_mass: bool = False) -> float:
        return float(flows[name] @ context.weights(by_mass, name))

    def branches(name: str, port: str, places: tuple[str, ...]) -> dict[str, Share]:
        """What each branch takes, by destination. A recycle states its own flow."""
        splitter = design.units.get(splitter_name(name, port))
        shares = zip(places, splitter.shares, strict=True) if splitter else ()
        return {place: share for place, share in shares if share.kind == FRACTION or place not in case.recycles}

    columns, others = {}, {}
    for name, column in case.columns.items():
        shares = {k: v for port, places in column.destinations.items() for k, v in branches(name, port, places).items()}
        columns[name] = replace(
            state.solutions[name].unit.saved(state.solutions[name], design.requests(name), column),
            branch_flows={place: s.value for place, s in shares.items() if s.kind not in (BALANCE, MASS_FLOW)},
            branch_mass_flows={place: s.value for place, s in shares.items() if s.kind == MASS_FLOW},
        )
        if design.is_guessed and has_two_liquid_stages(state.solutions[name]):
            columns[name] = replace(columns[name], liquid_guess=liquid_guess(state.solutions[name]))
    for name, unit in case.unit_operations.items():
        outlets = {}
        for port, stated in unit.outlets.items():
            shares = branches(name, port, tuple(branch.to for branch in stated))
            outlets[port] = tuple(_branch(branch, shares.get(branch.to, Share())) for branch in stated)
        others[name] = replace(
            design.units[name].saved(state.solutions[name], design.requests(name), unit), outlets=outlets
        )
    made_up = {design.flowsheet.streams[makeup.feed].name for makeup in design.makeups}
    tears = [name for name in design.flowsheet.tears if name not in case.recycles and name in design.visible.index]
    guessed = [*tears, *sorted(made_up)] if design.circulating else tears
    guessed = [*guessed, *(name for name, own in case.streams.items() if own.guess and name in flows)]
    guesses = {name: Guess(context.named(flows[name])) for name in guessed if flows[name].any()}
    inner = {**case.streams, **{n: replace(case.streams.get(n, InnerStream()), guess=g) for n, g in guesses.items()}}
    for stream in (design.flowsheet.streams[makeup.stream] for makeup in design.makeups):
        if not stream.recycle:
            key = stream.name if stream.name in inner else f"{stream.source}.{stream.outlet}"
            own = inner.get(key, InnerStream())
            inner[key] = replace(own, flow=total(stream.name, own.flow_by_mass))
    return replace(
        with_saved_matches(case, design.network.matches),
        thermo=_pinned(case.thermo, context.mixture),
        feeds={
            name: feed
            if name in made_up or feed.flow is not None
            else replace(feed, flow=total(name), composition=composition(name))
            for name, feed in case.feeds.items()
        },
        recycles={
            name: replace(recycle, flow=total(name, recycle.flow_by_mass), guess=composition(name))
            for name, recycle in case.recycles.items()
        },
        columns=columns,
        unit_operations=others,
        streams={name: own for name, own in inner.items() if name in made_up or name not in case.feeds},
    )


def held_to_state(saved: Case, state: State) -> Case:
    """Every column that works starts from its liquids in this state, and one that returns a solvent holds its purity.

    With flows alone, what a solvent carries round may hang on a loss of it that is no more than their rounding.
    """
    columns, context = dict(saved.columns), state.model.context
    for name, column in saved.columns.items():
        if column.stages and (solution := state.solutions[name]).detail:
            x, asked = context.fractions(solution.outlets[BOTTOM, FLOWS]), column.specifications
            if state.model.requests(name)[BOTTOM].made_up and 0.5 < x.max() < 1.0 - 1e-9:
                asked = *asked[:-1], Specification("bottoms_purity", float(x.max()), context.mixture.names[x.argmax()])
            columns[name] = replace(column, liquid_guess=liquid_guess(solution), specifications=asked)
    return replace(saved, columns=columns)


def _branch(stated: Branch, share: Share) -> Branch:
    if share.kind == BALANCE:
        return Branch(stated.to)
    return Branch(stated.to, share.kind, share.value, stated.range if stated.kind == share.kind else None)


def _as_it_will_be_rated(state: State) -> Design:
    """The splitters and make-ups of the design once every flow is stated."""
    design: Design = state.model
    stated, splitters = dict(design.stated), {}

    def flow(at: int, by_mass: bool) -> float:
        own: Floats = state.flows[at]
        return float(own @ design.context.weights(by_mass, design.flowsheet.streams[at].name))

    for name, unit in design.units.items():
        if isinstance(unit, Splitter):
            ports = zip(design.requests(name), design.flowsheet.outlet_positions[name], strict=True)
            splitters[name] = unit.rated([request._replace(flow=flow(at, request.by_mass)) for request, at in ports])
    for at, stream in enumerate(design.flowsheet.streams):
        if stream.recycle:
            stated[stream.name] = replace(stated[stream.name], flow=flow(at, stated[stream.name].by_mass))
    rated = with_makeups(replace(design.with_units(splitters), stated=stated, makeups=()))
    for makeup in (makeup for makeup in design.makeups if makeup.feed not in [kept.feed for kept in rated.makeups]):
        if (layer := entrainer_layer(state, makeup)) is not None:
            name = design.flowsheet.streams[layer].name
            stated[name] = replace(stated.get(name) or Stated(name), flow=flow(layer, False), by_mass=False)
    return with_makeups(replace(rated, stated=stated, makeups=()))


def _pinned(spec: ThermoSpec, mixture: Mixture) -> ThermoSpec:
    """With the parameters that were chosen or fitted, so that a release with better data gives the same column."""
    fixed = ("user", "chemsep") if spec.data == "chemsep" else ("user",)
    given = {frozenset(pair.components) for pair in spec.pairs}
    chosen = tuple(
        PairSpec(pair.components, "aspen", model=mixture.model, source=pair.source, **pair.parameters)  # type: ignore[arg-type]
        for pair in mixture.pairs
        if mixture.model in FITTED and pair.source not in fixed and frozenset(pair.components) not in given
    )
    chosen += tuple(
        PairSpec(pair.components, kij=pair.parameters["kij"][0], source=pair.source)
        for pair in mixture.pairs
        if pair.source == "typical" and frozenset(pair.components) not in given
    )
    return replace(pin_physics(spec, mixture.model, mixture.physics), model=mixture.model, pairs=spec.pairs + chosen)
