"""A designed or simulated column as a case states it, ready for `simulate`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from flowsheets.stream import FLOWS
from flowsheets.unit import UnitSolution
from seqopt.thermo.fluid import has_two_liquids
from seqopt.units.base import Request
from seqopt.units.column.specification import ENDS, Column, Specification
from seqopt.units.column.unit import BOTTOM, TOP, ColumnUnit


def saved_column(
    unit: ColumnUnit,
    solution: UnitSolution,
    requests: Sequence[Request],
    stages: int,
    points: Sequence[int],
    reflux: float,
    is_as_stated: bool = False,
) -> Column:
    """It gets its reflux ratio and the flow of one outlet. `points` are the stages of its inlets and then its draws."""
    column, flows, context = unit.stated, solution.outlets[:, FLOWS], unit.context
    # With the flows of all its products given, a loop's own flow would be left open.
    end = BOTTOM if requests[BOTTOM].recycled and not requests[BOTTOM].made_up else TOP
    asked = Specification("reflux_ratio", reflux), Specification(f"{ENDS[end]}_flow", float(flows[end].sum()))
    x, guess = context.fractions(flows[BOTTOM]), {}
    if unit.needs_design and requests[BOTTOM].made_up:
        # A flow would fix the make-up, and a real column that loses more solvent than that would drain the loop.
        purity = Specification("bottoms_purity", min(float(x.max()), 1.0 - 1e-6), context.mixture.names[x.argmax()])
        asked = asked[0], purity
    if requests[BOTTOM].circulating and requests[TOP].entrained:
        # With barely enough entrainer the purity hardly tells the cut, and one boil-up ratio may give several.
        asked = asked[0], Specification("distillate_flow", float(flows[TOP].sum()))
        # Even so it may have several steady states, which differ in how deep the entrainer reaches.
        guess = liquid_guess(solution)
    elif requests[BOTTOM].circulating and not requests[BOTTOM].recycled and 0.5 < x.max() < 1.0 - 1e-7:
        # Flows alone would leave it open where the composition fronts of such a loop stand.
        asked = asked[0], Specification("bottoms_purity", float(x.max()), context.mixture.names[x.argmax()])
    if is_as_stated and column.liquid_guess:  # what chose its steady state is needed to choose it again
        guess, stated = liquid_guess(solution), [own for own in column.specifications if own.kind == "bottoms_purity"]
        asked = (asked[0], stated[0]) if stated and requests[BOTTOM].made_up else asked
    draws = (
        replace(draw, stage=at, flow=float(own @ context.weights(draw.flow_by_mass, unit.name)))
        for draw, at, own in zip(column.side_draws, points[len(unit.inlets) :], flows[2:], strict=True)
    )
    return replace(
        column,
        pressure=unit.pressure,
        stages=stages,
        feed_stage=None,
        feed_stages={stream.name: at for stream, at in zip(unit.inlets, points, strict=False)},
        side_draws=tuple(draws),
        liquid_guess=guess,
        specifications=asked[(column.condenser, column.reboiler).count("none") :],  # a missing end takes one away
    )


def liquid_guess(solution: UnitSolution) -> dict[str, tuple[float, ...]]:
    """The liquid flow of each component on each stage, for one mole of feed."""
    names, state = solution.unit.context.mixture.names, solution.detail.state
    liquids = state[:, : len(names)].T * state[:, -2] / solution.outlets[:, FLOWS].sum()
    return {name: tuple(float(f"{flow:.6g}") for flow in own) for name, own in zip(names, liquids, strict=True)}


def has_two_liquid_stages(solution: UnitSolution) -> bool:
    """From a flat start, such a column may be slow to solve, or reach another steady state."""
    unit = solution.unit
    if unit.section != "columns" or solution.detail is None:
        return False
    fluid = unit.context.mixture.fluid
    return has_two_liquids(fluid) and any(solution.detail.liquids(fluid))
