"""Compiling a case into a design, once for each command."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from flowsheets.graph import Connection, Flowsheet
from seqopt.case.compiler.graph import flowsheet_of, splitter_name, with_hidden_units
from seqopt.case.compiler.heat import heat_request
from seqopt.case.compiler.mixture import mixture_for
from seqopt.case.compiler.requirements import charges_of, limits_of, stated_streams
from seqopt.case.compiler.walls import with_couplings
from seqopt.case.model import Branch, Case, Column
from seqopt.errors import Infeasible
from seqopt.simulation.design import Design
from seqopt.thermo.constants import ATMOSPHERE
from seqopt.units.base import ProcessUnit
from seqopt.units.catalogue import UNIT_CLASSES
from seqopt.units.column.designed import DesignedColumn
from seqopt.units.column.existing import with_first_efficiency
from seqopt.units.column.hardware import Hardware
from seqopt.units.column.pressure import critical_limit
from seqopt.units.context import Context
from seqopt.units.feed import Source
from seqopt.units.heater import StreamHeater
from seqopt.units.splitter import FRACTION, Share, Splitter


def compile_case(case: Case, method: str = "auto", solver: str = "auto") -> Design:
    """Its columns are to be designed by `method`, and once they are rated, solved by `solver`."""
    mixture, visible = mixture_for(case), flowsheet_of(case)
    fed = [
        [(f.flow or 1e-9) * (f.composition or {}).get(name, 0.0) for name in case.names] for f in case.feeds.values()
    ]
    typical = np.array([sum(flows) for flows in zip(*fed, strict=True)])
    context = Context(
        mixture, case.economics, typical / typical.sum() if typical.any() else np.full(typical.size, 1.0 / typical.size)
    )
    heated = {name: {"temperature": r.temperature} for name, r in case.recycles.items() if r.temperature is not None}
    flowsheet = with_hidden_units(visible, frozenset(heated))
    units: dict[str, ProcessUnit] = {name: StreamHeater(name, context, "cooler", heated[name]) for name in heated}
    for name, column in case.columns.items():
        inlets, draws = flowsheet.inlets(name), tuple(s[0].name for s in list(visible.outlets(name).values())[2:])
        P, companions = column.pressure or ATMOSPHERE, _companions(case, inlets)
        units[name] = DesignedColumn(
            name,
            context,
            with_first_efficiency(_with_usual_hardware(column)),
            P,
            inlets,
            draws,
            companions,
            column.hardware,
            0.0,
            method,
            solver,
        )
    for name, unit in case.unit_operations.items():
        units[name] = UNIT_CLASSES[unit.type](name, context, unit.type, unit.settings, unit.ranges, tuple(unit.outlets))
    units.update((splitter.name, splitter) for splitter in _splitters(case, context, visible))
    units.update((stream.node, _source(case, context, visible, stream, units)) for stream in visible.feeds)
    stated, limits = stated_streams(case, context, visible), limits_of(case, context, visible)
    units = with_couplings(case, flowsheet, units, limits)
    charges = tuple(charges_of(case, context, flowsheet))
    design = Design(flowsheet, units, typical.size, (), context, visible, stated, limits, charges)
    return _with_first_pressures(replace(design, heat=heat_request(case, context, visible)))


def _with_usual_hardware(column: Column) -> Column:
    """Until its loads are known, what is `auto` has its default."""
    usual = {
        key: getattr(Hardware, key) for key in ("internals", "material") if getattr(column.hardware, key) == "auto"
    }
    if "internals" in usual and column.tried_internals:
        usual["internals"] = column.tried_internals
    return replace(column, hardware=replace(column.hardware, **usual)) if usual else column


def _companions(case: Case, inlets: tuple[Connection, ...]) -> tuple[tuple[int, int], ...]:
    makeups = [at for at, stream in enumerate(inlets) if stream.source is None and case.feeds[stream.name].flow is None]
    return tuple((at, k) for at in makeups for k, s in enumerate(inlets) if s.recycle and s.inlet == inlets[at].inlet)


def _splitters(case: Case, context: Context, visible: Flowsheet) -> Iterator[Splitter]:
    """A fraction that is `auto` starts with an equal part of what the stated ones leave."""
    for name in visible.units:
        for port, streams in (outlet for outlet in visible.outlets(name).items() if len(outlet[1]) > 1):
            unit = case.unit_operations.get(name)
            branches = unit.outlets[port] if unit else (Branch(""),) * len(streams)
            left = 1.0 - sum(branch.value or 0.0 for branch in branches if branch.kind == FRACTION)
            even = left / sum(branch.value is None for branch in branches)
            shares = tuple(
                Share(FRACTION, even if b.value is None else b.value, b.range) if b.kind == FRACTION else Share()
                for b in branches
            )
            yield Splitter(splitter_name(name, port), context, name, shares, tuple(stream.name for stream in streams))


def _source(
    case: Case, context: Context, visible: Flowsheet, stream: Connection, units: dict[str, ProcessUnit]
) -> Source:
    """A feed that states no pressure has that of the first column or flash that it comes to, unless a pump, compressor
    or valve comes first. Then it has the pressure of the case."""
    feed, follows, passed = case.feeds[stream.name], None, [stream.target]
    for name in passed if feed.pressure is None else ():
        if name is None or units[name].inlet_pressure or "pressure" in case.unit_operations[name].settings:
            follows = name if name and units[name].inlet_pressure else None
            break
        passed += [
            s.target for outlet in visible.outlets(name).values() for s in outlet if s.target not in (None, *passed)
        ]
    x = np.array([feed.composition.get(name, 0.0) for name in case.names]) if feed.composition else context.typical
    condition = {"q": feed.q, "vapor_fraction": feed.vapor_fraction, "T": feed.temperature}
    P, bounds = feed.pressure or case.pressure or ATMOSPHERE, None
    if follows:
        P = units[follows].inlet_pressure or P
        bounds = (
            case.columns[follows].pressure_range
            if follows in case.columns
            else case.unit_operations[follows].ranges.get("pressure")
        )
    return Source(stream.name, context, x * (1.0 if feed.flow is None else feed.flow), P, condition, follows, bounds)


def _with_first_pressures(design: Design) -> Design:
    """Automatic pressures start as those that would suit the feed, but where its heaviest component can still boil."""
    automatic, z, mixture = (
        [n for n, unit in design.units.items() if unit.is_automatic],
        design.context.typical,
        design.context.mixture,
    )
    if automatic:
        heaviest = max(np.flatnonzero(z), key=lambda at: mixture.components[at].boiling_point or 0.0)
        highest = critical_limit(mixture, np.eye(z.size)[heaviest])
        with contextlib.suppress(Infeasible):
            return design.with_units(
                {name: design.units[name].suited_to(np.array([z, z]), highest) for name in automatic}
            )
    return design
