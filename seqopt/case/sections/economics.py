"""`economics`: the cost basis and the utilities."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from costing.economics import UTILITIES, Economics, Utility
from seqopt.case import limits, units
from seqopt.case.keys import FLAG, NUMBER, QUANTITY, Key, Keys, either, fold, list_of, mapping_of, word
from seqopt.case.node import Fields, Node, suggestion

# The keys of costing.bases.BASES, which is not imported because reading a case needs no numpy.
BASES = ("peters-timmerhaus", "luyben", "turton")
_BASIS_SYNONYMS = dict.fromkeys(("pt", "p&t", "peters", "petersandtimmerhaus", "peters–timmerhaus"), BASES[0])
_HOURS_IN_A_LEAP_YEAR = 8784

UTILITY = Keys(
    Key("price cost", QUANTITY, "Such as 7.78 USD/GJ."),
    Key("temperature supply", QUANTITY, "At which it enters."),
    Key("return return_temperature", QUANTITY, "At which it leaves; the same unless given."),
    Key("kind type", word("heating", "cooling")),
)
_UTILITIES = either(mapping_of(either(QUANTITY, UTILITY)), list_of({"type": "object"}))
ECONOMICS = Keys(
    Key("basis method correlations", word(*BASES), "Whose cost correlations are used."),
    Key("index cepci cost_index", NUMBER, "The CEPCI of the money in the result."),
    Key("capital_factor lang_factor installation_factor", NUMBER, "From equipment cost to capital."),
    Key("hours operating_hours hours_per_year", NUMBER, "Of operation in a year."),
    Key("annualization annualisation annualization_factor", NUMBER, "The share of capital charged each year."),
    Key("payback payback_period", NUMBER, "In years; its inverse is the annualization."),
    Key("interest interest_rate", NUMBER, "With `life`, in place of `annualization`."),
    Key("life lifetime years plant_life", NUMBER, "In years."),
    Key("utilities prices", _UTILITIES, "By name: a price, a mapping, or `none` to leave one out."),
    Key("default_utilities", FLAG, "False: only the utilities listed here exist."),
    Key("steam steam_price", QUANTITY, "One price for every level of steam."),
    Key("cooling_water cooling_water_price", QUANTITY, "Its price."),
    Key("approach min_approach", QUANTITY, "The least temperature difference in an exchanger."),
    Key("condenser_U", QUANTITY),
    Key("reboiler_U", QUANTITY),
    Key("function cost_function", {"not": {}}, "Your own cost of a column; from Python only."),
)


def read_economics(node: Node) -> Economics:
    fields = (node.holding({"basis": node.value}) if isinstance(node.value, str) else node).fields(ECONOMICS)
    values = fields.collect(
        basis=partial(Node.choice, choices=BASES, synonyms=_BASIS_SYNONYMS),
        index=Node.above,
        capital_factor=Node.above,
        hours=partial(Node.quantity, dimension=units.HOURS),
        annualization=Node.share,
        interest=Node.share,
        life=partial(Node.quantity, dimension=units.YEARS),
        condenser_U=partial(Node.quantity, dimension=units.HEAT_TRANSFER),
        reboiler_U=partial(Node.quantity, dimension=units.HEAT_TRANSFER),
        function=_function,
    )
    if values.get("hours", 0) > _HOURS_IN_A_LEAP_YEAR:
        raise fields["hours"].error(f"a year has at most {_HOURS_IN_A_LEAP_YEAR} hours.")
    if fields.at_most_one("annualization", "payback", "interest") == "payback":
        values["annualization"] = 1 / fields["payback"].quantity(units.YEARS)
    if "interest" in fields or "life" in fields:
        for key in ("interest", "life"):
            fields.need(key, "`interest` and `life` go together, in place of `annualization`.")
    if "approach" in fields:
        values["approach_K"] = fields["approach"].quantity(units.TEMPERATURE_DIFFERENCE)
    return Economics(**values, utilities=_utilities(fields))


def _function(node: Node) -> Callable[[Any], Any]:
    if not callable(node.value):
        raise node.error("a cost function can only be passed from Python: a case file never runs code.")
    return node.value


def _utilities(fields: Fields) -> tuple[Utility, ...]:
    utilities, listed = {fold(utility.name): utility for utility in UTILITIES}, dict[str, None]()
    entries = {key: fields[key] for key in ("steam", "cooling_water") if key in fields}
    entries |= fields["utilities"].named(limits.STREAMS) if "utilities" in fields else {}
    for name, node in entries.items():
        keys = [fold(name)]
        if keys == ["steam"] and not node.is_mapping:
            keys = [key for key in utilities if key.endswith("steam")] or keys
        for key in keys:
            if key not in utilities and not node.is_mapping:
                hint = suggestion(name, [utility.name for utility in utilities.values()])
                raise node.error(f"there is no such utility. {hint} A new one needs its kind and temperature.")
            if node.says("none", "false", "no") or node.value is False:
                del utilities[key]
            else:
                utilities[key] = _utility(node, name, utilities.get(key))
                listed[key] = None
    kept = utilities if fields.read("default_utilities", Node.flag, True) else listed
    return tuple(utilities[key] for key in kept if key in utilities)


def _utility(node: Node, name: str, known: Utility | None) -> Utility:
    fields = (node if node.is_mapping else node.holding({"price": node.value})).fields(UTILITY)
    if known is None:
        for key in ("kind", "temperature", "price"):
            fields.need(key, "A new utility needs `kind` (heating or cooling), `temperature` and `price`.")
    utility = known or Utility(name, True, 0.0, 0.0, 0.0)
    if "kind" in fields:
        kind = fields["kind"].choice(("heating", "cooling"), {"hot": "heating", "cold": "cooling"})
        utility = replace(utility, heats=kind == "heating")
    if "temperature" in fields:
        supply = fields["temperature"].temperature()
        utility = replace(utility, supply_K=supply, return_K=supply + (utility.return_K - utility.supply_K))
    if "return" in fields:
        utility = replace(utility, return_K=fields["return"].temperature())
    if "price" in fields:
        utility = replace(utility, USD_GJ=fields["price"].quantity(units.PRICE, zero=True))
    if (utility.return_K - utility.supply_K) * (1 if utility.heats else -1) > 0:
        raise node.error("a heating utility cannot leave hotter than it came, nor a cooling one colder.")
    return utility
