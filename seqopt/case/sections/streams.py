"""`feeds`, `products` and `recycles`."""

from __future__ import annotations

from collections.abc import Collection
from functools import partial

from seqopt.case.amounts import BASIS, Amounts
from seqopt.case.keys import (
    COMPOSITION,
    FRACTIONS,
    NAME,
    NUMBER,
    QUANTITY,
    RANGE,
    Key,
    Keys,
    either,
    list_of,
    mapping_of,
    one_or_more,
)
from seqopt.case.model import Feed, Inlet, Product, Recycle
from seqopt.case.node import Fields, Node

_TO = Key("to column", NAME, "The column that it enters; `C1.upper` is a second feed point above the main one.")
_STAGE = Key("stage feed_stage", NUMBER, "The stage that it enters, in a rated column.")
FLOW = Key("flow rate flowrate total_flow", QUANTITY, "Such as 100 kmol/h, 2.5 t/h or 0.2 F.")
_FLOWS = Key("flows component_flows", either(mapping_of(QUANTITY), list_of(QUANTITY)), "By component.")
STREAM_COMPOSITION = Key("composition fractions x z", COMPOSITION, "Fractions by component.")
_TEMPERATURE = "temperature T"

FEED = Keys(
    _TO,
    FLOW._replace(meaning="Such as 100 kmol/h; `auto` for a make-up."),
    STREAM_COMPOSITION,
    _FLOWS,
    BASIS,
    Key("q", NUMBER, "The liquid that it adds, per mole: 1 for a boiling liquid, 0 for a vapour at its dew point."),
    Key("vapor_fraction vapour_fraction", NUMBER),
    Key(_TEMPERATURE, QUANTITY),
    Key("pressure P", QUANTITY, "At which the state holds; that of its column unless given."),
    _STAGE,
    Key("file table from_file csv xlsx", NAME, "A CSV or xlsx table of its components, beside the case file."),
    Key("sheet", NAME, "The sheet of that workbook."),
)
_SHARES = either(NUMBER, FRACTIONS)
PRODUCT = Keys(
    Key("purity min_purity", _SHARES, "The least fraction of a component, or of `components` together."),
    Key("components component cut", one_or_more(NAME), "What a `purity` that is one number refers to."),
    Key("recovery min_recovery", _SHARES, "The least share of what is fed fresh."),
    Key("max maximum impurities max_impurity", FRACTIONS, "The greatest fraction of each impurity."),
    FLOW,
    STREAM_COMPOSITION,
    _FLOWS,
    BASIS,
)
RECYCLE = Keys(
    _TO,
    FLOW,
    Key("range bounds", RANGE, "The least and the greatest flow for the search."),
    STREAM_COMPOSITION,
    BASIS,
    Key("azeotrope", list_of(NAME), "The components of the azeotrope that it is near."),
    Key("approach", NUMBER, "The share of the way from the azeotrope to the column's other outlet."),
    Key("guess", COMPOSITION, "A composition for simulate to start from; saved designs carry one."),
    Key(_TEMPERATURE, QUANTITY, "Adds a cooler or heater."),
    _STAGE,
)


def _inlet(fields: Fields, columns: Collection[str]) -> Inlet:
    if "to" not in fields and len(columns) == 1:
        return Inlet(next(iter(columns)))
    node = fields.need("to", "Name the column that this stream enters.")
    column, _, point = node.text().rpartition(".")
    upper = point.lower() == "upper" and node.text() not in columns
    return Inlet((node.holding(column) if upper else node).among(columns, "a column"), upper)


def read_feed(fields: Fields, amounts: Amounts, columns: Collection[str]) -> Feed:
    fields.at_most_one("q", "vapor_fraction", "temperature")
    flow, composition = amounts.stream(fields)
    if "flow" in fields and fields["flow"].says("auto"):
        fields.need("composition", "A make-up needs one.")
    elif flow is not None:
        composition = composition or amounts.composition(fields.need("composition"))
    state = fields.collect(
        q=partial(Node.number, least=-10, most=10),
        vapor_fraction=Node.share,
        temperature=Node.temperature,
        pressure=Node.pressure,
    )
    return Feed(_inlet(fields, columns) if columns else None, flow, composition, **state)


def read_recycle(fields: Fields, amounts: Amounts, columns: Collection[str]) -> Recycle:
    fields.at_most_one("composition", "azeotrope")
    flow, composition = amounts.stream(fields)
    values = fields.collect(
        range=partial(Node.range, read=partial(amounts.molar_flow, composition=composition)),
        azeotrope=amounts.distinct_components,
        approach=Node.share,
        guess=amounts.composition,
        temperature=Node.temperature,
    )
    if "azeotrope" in values and len(values["azeotrope"]) < 2:
        raise fields["azeotrope"].error("an azeotrope has at least two components.")
    if "approach" in fields:
        fields.need("azeotrope", "`approach` is measured from it.")
    return Recycle(_inlet(fields, columns), flow, composition=composition, **values)


def read_product(node: Node, name: str, amounts: Amounts) -> Product:
    """`acetone: 0.99` is short for `acetone: {purity: {acetone: 0.99}}`."""
    fields = (node if node.is_mapping else node.holding({"purity": node.value})).fields(PRODUCT)
    for key in ("composition", "flows"):
        fields.at_most_one(key, "purity")
    amounts = amounts.within(fields)
    flow, composition = amounts.stream(fields)
    main = _main_components(fields, name, amounts)
    purity = fields.get("purity")
    of_cut = purity if purity and len(main) > 1 and not purity.is_mapping else None
    least = {} if of_cut else _by_component(purity, main, amounts)
    most = amounts.by_component(fields["max"]) if "max" in fields else {}
    recovery = _by_component(fields.get("recovery"), main or tuple(least), amounts)
    stated = [*least.values(), *most.values(), *([of_cut] if of_cut else [])]
    product = Product(
        flow=flow,
        composition=composition,
        purity={component: amounts.fraction(entry) for component, entry in least.items()},
        cut=main if len(main) > 1 else (),
        cut_purity=amounts.fraction(of_cut) if of_cut else None,
        recovery={component: entry.share() for component, entry in recovery.items()},
        maximum={component: amounts.fraction(entry) for component, entry in most.items()},
        by_mass=bool(stated) and amounts.basis_of(stated),
    )
    if (total := sum(product.purity.values())) > 1 + 1e-12:
        raise fields["purity"].error(f"these least fractions sum to {total:.6g}, which is more than 1.")
    for component, fraction in product.purity.items():
        if fraction > product.maximum.get(component, 1.0):
            raise most[component].error(f"this is below the purity that is asked of {component}.")
    return product


def _main_components(fields: Fields, name: str, amounts: Amounts) -> tuple[str, ...]:
    """What a purity or recovery that is one number refers to, as far as the product says so."""
    if "components" in fields:
        return amounts.distinct_components(fields["components"])
    if "purity" in fields and fields["purity"].is_mapping:
        return ()
    return tuple(component for component in amounts.names if component.casefold() == name.casefold())[:1]


def _by_component(node: Node | None, main: tuple[str, ...], amounts: Amounts) -> dict[str, Node]:
    if node is None or node.is_mapping:
        return amounts.by_component(node) if node else {}
    if not main:
        raise node.error(f"say which component this is of, as in `{{{amounts.names[0]}: {node.text()}}}`.")
    return dict.fromkeys(main, node)
