"""From a file or a dict to a checked case in SI units."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from seqopt.case import syntax
from seqopt.case.amounts import BASIS, Amounts, read_basis
from seqopt.case.keys import NAME, QUANTITY, Key, Keys, either, list_of, mapping_of, word
from seqopt.case.model import Case, Display
from seqopt.case.node import Fields, Node
from seqopt.case.sections.columns import COLUMN, MAX_TOP_TEMPERATURE, read_pressure
from seqopt.case.sections.components import COMPONENT, read_components
from seqopt.case.sections.economics import ECONOMICS, read_economics
from seqopt.case.sections.flowsheet import feed_fields, fresh_flow, section, tabled_components, with_flowsheet
from seqopt.case.sections.streams import FEED, PRODUCT, RECYCLE
from seqopt.case.sections.synthesis import SYNTHESIS, read_synthesis
from seqopt.case.sections.thermo import THERMO, read_model, read_thermo, thermo_fields
from seqopt.errors import InvalidInput
from seqopt.thermo.constants import ATMOSPHERE

FORMAT = 1  # of case files; raised when an old reader would misread a new file

CaseLike = Case | Mapping[str, Any] | str | os.PathLike[str]

_UNITS = Key("units", word("si", "us"), "The units of tables and pages.")
_DISPLAY = Keys(_UNITS, BASIS._replace(meaning="Whether tables and pages show moles or mass."))
_SEARCH = Keys(Key("step grid_step", QUANTITY, "The spacing of the grid of recycle flows."))
CASE = Keys(
    Key("format", {"const": FORMAT}, "The version of this file format."),
    Key("$schema", NAME, "For editors; not read."),
    Key("name title", NAME),
    Key("description notes", NAME, "For people; not read."),
    Key("components", either(list_of(either(NAME, COMPONENT)), mapping_of(COMPONENT)), "Names or CAS numbers."),
    Key("thermo thermodynamics", either(THERMO, NAME)),
    Key("pressure", QUANTITY, "The default for columns, or `auto` to suit the utilities."),
    MAX_TOP_TEMPERATURE,
    BASIS,
    Key("feeds", mapping_of(FEED)),
    Key("feed", FEED, "A lone feed, in place of `feeds`."),
    Key("columns", mapping_of(COLUMN)),
    Key("products", mapping_of(either(PRODUCT, NAME))),
    Key("recycles", mapping_of(RECYCLE)),
    Key("synthesis", SYNTHESIS),
    Key("search", _SEARCH),
    Key("economics costing", either(ECONOMICS, NAME)),
    Key("display report output", _DISPLAY, "How tables and pages show a result."),
    _UNITS,
)


def load(source: CaseLike) -> Case:
    """The case in a YAML or JSON file, or in a dict of the same shape. A case is returned as it is."""
    if isinstance(source, Case):
        return source
    if isinstance(source, Mapping):
        return case_from(Node(source), Path())
    if not isinstance(source, str | os.PathLike):
        raise InvalidInput(f"A case is a path or a dict, not a value of type {type(source).__name__}.")
    path = Path(source)
    text = syntax.decode(syntax.read_bytes(path), str(path))
    return case_from(syntax.parse(text, str(path)), path.parent)


def case_from(root: Node, folder: Path) -> Case:
    """`folder` is where the tables that it names are."""
    if not root.is_mapping:
        raise root.error("this is not a case, which starts with a line such as `components: [ethanol, water]`.")
    _check_format(root)
    top = root.fields(CASE)
    absent = root.holding(None)
    feeds = feed_fields(top, folder)
    listed = tabled_components(feeds, top)
    components = read_components(listed)
    if len(components) < 2:
        raise listed.error("a separation needs at least two components, as in `[ethanol, water]`.")
    economics = read_economics(top.get("economics", absent))
    thermo = thermo_fields(top.get("thermo", absent))
    amounts = Amounts(components, read_model(thermo) == "constant-alpha", economics.hours).within(top)
    amounts = replace(amounts, fresh_flow=fresh_flow(feeds, top, amounts))
    case = Case(
        components,
        thermo=read_thermo(thermo, amounts),
        pressure=top.read("pressure", read_pressure, ATMOSPHERE),
        grid_step=_grid_step(top.get("search", absent).fields(_SEARCH), amounts),
        economics=economics,
        display=_display(top),
        **top.collect(name=Node.text, max_top_temperature=Node.temperature),
    )
    case = with_flowsheet(case, top, feeds, amounts)
    loose_products = {} if case.columns else section(top, "products")
    if "synthesis" in top or loose_products:
        case = replace(case, synthesis=read_synthesis(top.get("synthesis", absent), loose_products, amounts))
    case = replace(case, notices=tuple(dict.fromkeys(amounts.notices)))
    object.__setattr__(case, "source", (root, folder))
    return case


def _check_format(root: Node) -> None:
    """Before the keys are checked, since a newer format may have others."""
    node = root.entries().get("format")
    if node is not None and (version := node.whole(1, 10**6)) > FORMAT:
        raise node.error(f"the file is in format {version}, but this seqopt reads up to {FORMAT}. Upgrade seqopt.")


def _grid_step(fields: Fields, amounts: Amounts) -> float | None:
    if "step" not in fields:
        return None
    if (step := amounts.molar_flow(fields["step"])) == 0:
        raise fields["step"].error("the step must be above zero.")
    return step


def _display(top: Fields) -> Display:
    fields = top.get("display", top.node.holding(None)).fields(_DISPLAY)
    units, basis = (fields.get(key) or top.get(key) for key in ("units", "basis"))
    return Display(
        units.choice(("si", "us"), {"metric": "si", "english": "us", "imperial": "us"}) if units else "si",
        read_basis(basis) if basis else "mole",
    )
