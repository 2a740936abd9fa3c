"""The case of one set of equipment at another feed: its purities are held, and its flows are found anew."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from seqopt.case.model import Branch, Case, Column, Product, Recycle, SideDraw, UnitOperation
from seqopt.results.outcome import Outcome

_LEEWAY = 3.0  # the factor by which a stated recycle or side draw may move either way
_LEAST_IMPURITY = 1e-6


def total_feed(case: Case) -> float:
    return sum(feed.flow or 0.0 for feed in case.feeds.values())


def with_feeds_scaled(case: Case, factor: float) -> Case:
    return replace(case, feeds={n: replace(f, flow=f.flow and factor * f.flow) for n, f in case.feeds.items()})


def _has_limits(product: Product) -> bool:
    return bool(product.purity or product.cut_purity or product.recovery or product.maximum or product.composition)


def is_specified(case: Case) -> bool:
    """Whether the case says how pure anything is to be."""
    streams = (*case.products.values(), *case.streams.values())
    return any(map(_has_limits, streams)) or any(column.recovery for column in case.columns.values())


def with_purities_reached(case: Case, rated: Outcome) -> Case:
    """For a case that only rates its columns: each product is to stay as pure as that rating made it.

    At the end of a column that is its content of the other end's key. Elsewhere it is that of its main component.
    """
    assert rated.streams and rated.columns
    products = dict(case.products)
    for name in (name for name in products if name in rated.streams and rated.streams[name].flow_kmol_h):
        x, source = rated.streams[name].x, rated.streams[name].source or ""
        keys, column = source in rated.columns and rated.columns[source].keys, case.columns.get(source)
        if keys and column and name in (*column.distillate, *column.bottoms):
            key = keys[name in column.distillate]
            products[name] = replace(products[name], maximum={key: max(x[key], _LEAST_IMPURITY)}, by_mass=False)
        else:
            main = max(x, key=x.__getitem__)
            products[name] = replace(products[name], purity={main: min(x[main], 1.0 - _LEAST_IMPURITY)}, by_mass=False)
    return replace(case, products=products)


def with_flows_free(case: Case) -> Case:
    """No product has a flow to meet. A stated recycle gets a range, and so does a side draw of a specified product."""

    def around(flow: float) -> tuple[float, float]:
        return flow / _LEEWAY, flow * _LEEWAY

    def draw(own: SideDraw) -> SideDraw:
        is_free = not own.range and _has_limits(case.products.get(own.to, Product()))
        return replace(own, range=around(own.flow)) if own.flow and is_free else own

    return replace(
        case,
        products={name: replace(product, flow=None) for name, product in case.products.items()},
        recycles={
            n: replace(r, range=around(r.flow)) if r.flow and not r.range else r for n, r in case.recycles.items()
        },
        columns={name: replace(c, side_draws=tuple(map(draw, c.side_draws))) for name, c in case.columns.items()},
    )


def with_flows_scaled(case: Case, factor: float) -> Case:
    """Every flow and duty but the feeds', with its range."""

    def both(bounds: tuple[float, float] | None) -> tuple[float, float] | None:
        return bounds and (factor * bounds[0], factor * bounds[1])

    def recycle(own: Recycle) -> Recycle:
        return replace(own, flow=own.flow and factor * own.flow, range=both(own.range))

    def branch(own: Branch) -> Branch:
        is_flow = own.kind.endswith("flow")
        return replace(own, value=own.value and factor * own.value, range=both(own.range)) if is_flow else own

    def unit(own: UnitOperation) -> UnitOperation:
        settings = {key: value * (factor if key == "duty" else 1.0) for key, value in own.settings.items()}
        ranges = {key: (both(ends) or ends) if key == "duty" else ends for key, ends in own.ranges.items()}
        outlets = {port: tuple(map(branch, branches)) for port, branches in own.outlets.items()}
        return replace(own, settings=settings, ranges=ranges, outlets=outlets)

    def exchange(own: Any) -> Any:
        return replace(own, duty=own.duty and factor * own.duty)

    def column(own: Column) -> Column:
        return replace(
            own,
            specifications=tuple(
                replace(s, value=factor * s.value) if s.kind.endswith(("flow", "duty")) else s
                for s in own.specifications
            ),
            side_draws=tuple(replace(d, flow=d.flow and factor * d.flow, range=both(d.range)) for d in own.side_draws),
            branch_flows={to: factor * flow for to, flow in own.branch_flows.items()},
            branch_mass_flows={to: factor * flow for to, flow in own.branch_mass_flows.items()},
        )

    return replace(
        case,
        columns={name: column(own) for name, own in case.columns.items()},
        recycles={name: recycle(own) for name, own in case.recycles.items()},
        unit_operations={name: unit(own) for name, own in case.unit_operations.items()},
        streams={name: replace(own, flow=own.flow and factor * own.flow) for name, own in case.streams.items()},
        heat_integration=case.heat_integration and tuple(map(exchange, case.heat_integration)),
        heat_pumps=case.heat_pumps and tuple(map(exchange, case.heat_pumps)),
        grid_step=case.grid_step and factor * case.grid_step,
    )


def with_equipment(case: Case, design: Case) -> Case:
    """With the columns of a saved design, whose operation is where the search starts.

    A new column keeps its pressure too, since its wall and its exchangers depend on that. The heat matches and heat
    pumps are those of the design, with their duties free.
    """

    def column(own: Column, built: Column) -> Column:
        if not built.stages:  # it is idle
            return own
        return replace(
            built,
            keep_stages=True,
            pressure_range=own.pressure_range if own.existing else None,
            branch_flows=own.branch_flows,
            branch_mass_flows=own.branch_mass_flows,
        )

    def recycle(own: Recycle, built: Recycle) -> Recycle:
        return replace(own, flow=built.flow if own.range else own.flow, guess=built.guess)

    return replace(
        case,
        columns={name: column(own, design.columns[name]) for name, own in case.columns.items()},
        recycles={name: recycle(own, design.recycles[name]) for name, own in case.recycles.items()},
        heat_integration=tuple(replace(match, duty=None, trim=None) for match in design.heat_integration or ()),
        heat_pumps=tuple(replace(p, pressure_ratio=None, share=None, duty=None) for p in design.heat_pumps or ()),
    )


def with_walls_placed(case: Case, built: Outcome) -> Case:
    """A wall that has a coupling at each end sends the same share of the vapour to each side at any feed."""
    columns = dict(case.columns)
    for name, column in (built.columns or {}).items():
        if (wall := column.extras.get("dividing_wall")) and wall["liquid_split"] and wall["vapor_split"]:
            columns[name] = replace(columns[name], vapor_split=wall["vapor_split"])
    return replace(case, columns=columns)


def with_feed_points_kept(case: Case) -> Case:
    """For the columns that exist, and whose feed points are given."""
    given = (name for name, c in case.columns.items() if c.existing and (c.feed_stage or c.feed_stages))
    return replace(case, columns={**case.columns, **{n: replace(case.columns[n], keep_stages=True) for n in given}})
