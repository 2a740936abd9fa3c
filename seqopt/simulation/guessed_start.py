"""A first state for the optimizer, where the case rates every column and guesses every inner stream.

Each unit is first solved on the guesses alone, so an error in one does not spread to the next. A column then takes the
streams that really reach it, and parts each of their components as it did in the guess.
"""

from __future__ import annotations

from dataclasses import replace
from typing import cast

import numpy as np

from flowsheets.stream import ENTHALPY, FLOWS, PRESSURE, QUALITY
from flowsheets.unit import Freedom, UnitSolution
from seqopt.errors import NotConverged
from seqopt.numerics.jit import Floats
from seqopt.simulation.design import Design
from seqopt.simulation.makeups import with_makeups
from seqopt.simulation.start import guessed_row
from seqopt.simulation.start_up import Start
from seqopt.thermo.fluid import has_two_liquids
from seqopt.units.column.rigorous.problem import Target
from seqopt.units.column.rigorous.solvers import QUICK
from seqopt.units.column.staged import StagedColumn

_TRACE = 1e-6  # of the feed: a make-up that has no guess
_LEAST_VAPOR = 1.25  # at the top, over what the feeds bring


def guessed_start(unrated: Design) -> Start:
    flowsheet, solutions = unrated.flowsheet, dict[str, UnitSolution]()
    design = unrated.with_rated(flowsheet.units)
    streams = design.feed_rows()
    fed = sum(design.stated[feed.name].flow or 0.0 for feed in flowsheet.feeds)
    for at in design.makeup_feeds:
        streams[at, FLOWS] *= design.stated[flowsheet.streams[at].name].guessed_flow or _TRACE * fed
    for at in flowsheet.tear_positions:
        if (row := guessed_row(design, at)) is None:
            raise NotConverged(f"The loop of {flowsheet.streams[at].name} has no guess.")
        streams[at] = row
    for name in flowsheet.order:
        inlets = flowsheet.inlet_positions[name]
        guesses = [guessed_row(design, at) if flowsheet.streams[at].source else None for at in inlets]
        rows = np.array([streams[at] if row is None else row for at, row in zip(inlets, guesses, strict=True)])
        real = streams[inlets]
        if isinstance(unit := design.units[name], StagedColumn):
            solutions[name] = _solve_column(unit, rows, real)
        else:
            solutions[name] = unit.solve(real, None)
        for at, row in zip(flowsheet.outlet_positions[name], solutions[name].outlets, strict=True):
            streams[at] = streams[at] if at in flowsheet.tear_positions else row
    layers = []
    for feed in (at for at in design.makeup_feeds if flowsheet.streams[at].target in design.circulating):
        loop = next(block.units for block in flowsheet.blocks if flowsheet.streams[feed].target in block.units)
        outlets = [at for name in loop if design.units[name].parts_liquids for at in flowsheet.outlet_positions[name]]
        entrainer = int(streams[feed, FLOWS].argmax())
        layers.append((max(outlets, key=lambda at: streams[at, entrainer]), entrainer))
    design = design.with_units({name: solution.unit for name, solution in solutions.items()})
    design = with_makeups(design, streams[:, FLOWS], layers)
    made_up = [streams[makeup.feed, FLOWS].sum() for makeup in design.makeups]
    return Start(design, np.append(streams[design.tears], made_up), solutions)


def _solve_column(unit: StagedColumn, guessed: Floats, real: Floats) -> UnitSolution:
    """The column on its real inlets, with the hardware that suits it, and specified as the optimizer wants it."""
    if not real[:, FLOWS].any():
        raise NotConverged("nothing reaches it from the streams that are guessed.").at(unit.name)
    # With two liquids, the careful solvers would take minutes to fail.
    solver = QUICK if has_two_liquids(unit.context.mixture.fluid) else unit.solver
    guessed[:, FLOWS] += _TRACE * real[:, FLOWS]  # so that every component shows which way it goes
    solution = _with_boilup(replace(unit, solver=solver), guessed).solve(guessed, None)
    overhead = solution.outlets[0, FLOWS] / np.maximum(guessed[:, FLOWS].sum(axis=0), 1e-300)
    cut = Target("distillate_flow", float(overhead @ real[:, FLOWS].sum(axis=0)))
    if unit.is_automatic:
        unit = cast(StagedColumn, unit.refitted(guessed, solution.outlets[:, FLOWS], solution))
    targets = (Target("reflux_ratio", solution.detail.reflux_ratio), cut)[2 - len(unit.targets) :]
    found = _with_boilup(replace(unit.freed(), targets=targets, solver=solver), real).solve(real, solution)
    return replace(found, unit=replace(found.unit, solver=unit.solver).linearize(found, Freedom.OPERATION).unit)


def _with_boilup(unit: StagedColumn, inlets: Floats) -> StagedColumn:
    """A feed that flashes as it is let down may bring all the vapour that the reflux asks for. Then that is raised."""
    stated, context = {target.kind: target.value for target in unit.targets}, unit.context
    if stated.keys() != {"reflux_ratio", "distillate_flow"}:
        return unit
    fed = (row for row in inlets if row[FLOWS].any() and (row[PRESSURE] > unit.pressure or row[QUALITY] < 1.0))
    let_down = (context.at_enthalpy(row[FLOWS], unit.pressure, row[ENTHALPY]) for row in fed)
    flashed = sum(stream.total * max(1.0 - stream.q, 0.0) for stream in let_down)
    reflux = Target("reflux_ratio", _LEAST_VAPOR * flashed / stated["distillate_flow"] - 1.0)
    if reflux.value <= stated["reflux_ratio"]:
        return unit
    return replace(unit, targets=(reflux, Target("distillate_flow", stated["distillate_flow"])))
