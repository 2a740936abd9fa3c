"""The total annualized cost (TAC). The searches and the cost breakdown both sum the items that are listed here."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from costing.bases import BASES, annual_share, capital_per_dollar
from costing.curves import Amount, at_least
from costing.economics import ELECTRICITY_USD_GJ, Economics
from costing.emissions import power_emission, utility_emission
from costing.equipment import Exchanger, Piece
from costing.utilities import Service, ladder, serve
from seqopt.units.base import Duty, Sizing
from seqopt.units.context import Context

ELECTRICITY, EJECTOR_STEAM = "electricity", "ejector steam"  # names of items
_LEAST_TRIM = 0.02  # of a duty: a trim exchanger is sized for no less


class Item(NamedTuple):
    """One line of a unit's cost. Amounts are arrays over a batch, or plain numbers for a single point."""

    name: str
    capital: Amount = 0.0  # USD
    operating: Amount = 0.0  # USD/yr
    size: Amount = None
    size_unit: str | None = None
    piece: Piece | None = None  # of equipment
    duty: Duty | None = None  # of a utility, with its service
    service: Service | None = None
    medium: Amount = None  # the position of the utility that it uses


def cost_items(sizing: Sizing, context: Context, utilities: Sequence[int] | None = None) -> list[Item]:
    """Each duty takes the cheapest utility that can serve it, or the one that `utilities` holds for it.

    Cost is continuous except where a utility changes, so an optimizer holds them and keeps within their limits.
    """
    if sizing.quoted is not None:
        return [Item("cost function", *sizing.quoted)]
    if not context.can_price:
        return []
    economics, basis = context.economics, BASES[context.economics.basis]
    pieces, running = [piece for equipment in sizing.equipment for piece in equipment.pieces(basis)], []
    added = [piece for equipment in sizing.added for piece in equipment.pieces(basis)]
    for at, duty in enumerate(sizing.duties):
        bought = duty.heat - duty.matched
        service = serve(economics, duty.heats, bought, duty.T_in, duty.T_out, utilities[at] if utilities else None)
        if basis.differences and duty.name in ("condenser", "reboiler"):
            service = service._replace(difference=basis.differences[duty.heats])
        # The reboiler's coefficient also suits a liquid that is heated or cooled.
        U = economics.condenser_U if duty.name.endswith("condenser") else economics.reboiler_U
        area = (bought + at_least(_LEAST_TRIM * duty.heat - bought, 0.0)) * duty.trimmed / (U * service.difference)
        exchanger = basis.exchanger(Exchanger(duty.name, area, duty.pressure, duty.material))
        (added if duty.name == "trim condenser" else pieces).append(exchanger)
        running.append(
            Item(duty.name, 0.0, service.operating, 1e-3 * bought, "kW", None, duty, service, service.utility)
        )
    price = ELECTRICITY_USD_GJ if economics.electricity_USD_GJ is None else economics.electricity_USD_GJ
    running.append(Item(ELECTRICITY, 0.0, sizing.power * price * economics.hours * 3.6e-6, 1e-3 * sizing.power, "kW"))
    for medium in ladder(economics.utilities, True)[:1] if sizing.steam is not None else ():
        operating = sizing.steam * economics.utilities[medium].USD_GJ * economics.hours * 3.6e-6
        running.append(Item(EJECTOR_STEAM, 0.0, operating, 1e-3 * sizing.steam, "kW", medium=medium))
    if economics.carbon_USD_t:
        emitted = emission(running, economics)
        running.append(Item("CO2", 0.0, economics.carbon_USD_t * emitted, emitted, "t/yr"))
    factor = capital_per_dollar(economics)
    priced = [*((p, factor * (not sizing.exists)) for p in pieces), *((p, factor) for p in added)]
    return [*(Item(p.name, own * p.cost * (p.size > 0.0), 0.0, p.size, p.unit, p) for p, own in priced), *running]


def emission(items: Iterable[Item], economics: Economics) -> Amount:
    """Tonnes of CO2 a year."""
    factors = np.array([*(utility_emission(economics, utility) for utility in economics.utilities), 0.0])
    used = (item for item in items if item.medium is not None or item.name == ELECTRICITY)
    return sum(1e3 * k.size * (power_emission(economics) if k.medium is None else factors[k.medium]) for k in used)


def annualized(items: Iterable[Item], economics: Economics) -> Amount:
    share = annual_share(economics)
    return sum(share * item.capital + item.operating for item in items)


def unit_objective(sizing: Sizing, items: Iterable[Item], context: Context) -> Amount:
    """A unit's part of what the searches minimize. Without cost data, that is the vapour that it boils up."""
    return annualized(items, context.economics) if context.has_cost else sizing.effort


def utility_excesses(items: Iterable[Item]) -> list[Amount]:
    """For each duty, the kelvins by which it is past what its utility can serve. Negative where it is served.

    A stated temperature, which is the same over a whole batch, may lie right on the limit. It binds nothing. Nor does
    an exchanger that is idle at the first point, so that differences between the points are slopes.
    """

    def excess(kelvins: Amount, heat: Amount) -> Amount:
        is_stated = np.size(kelvins) > 1 and np.ptp(kelvins) == 0.0 and np.max(kelvins) <= 1e-9
        return np.where(np.ravel(heat)[0] > 0.0 and not is_stated, kelvins, -100.0)

    return [
        excess((duty.T_out - service.limit) * (1.0 if duty.heats else -1.0), duty.heat * duty.trimmed)
        for *_, duty, service, _ in items
        if duty and service
    ]
