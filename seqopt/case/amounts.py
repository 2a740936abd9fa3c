"""Flows and fractions, whose meaning depends on the rest of the case: its components, basis and feed."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from seqopt.case import units
from seqopt.case.keys import Key, word
from seqopt.case.model import Fractions
from seqopt.case.node import Fields, Node
from seqopt.errors import InvalidInput, Notice
from seqopt.thermo.spec import ComponentSpec

BASIS = Key("basis", word("mole", "mass"), "What a fraction without `mol%` or `wt%` is a fraction of.")

BALANCE = ("balance", "rest", "remainder")  # in place of a fraction: what the others leave
SUM_TOLERANCE = 0.01  # fractions this close to a sum of 1 are taken as rounded, and are normalized
_SUM_NOTED = 1e-6
_SUM_EXACT = 1e-14  # left alone, so that a case that is written and read again does not change

_SCALES = {"%": 100.0, "percent": 100.0, "ppm": 1e6, "ppb": 1e9, "fraction": 1.0, "frac": 1.0}
_BY_MASS = {
    "": None,
    **dict.fromkeys(("wt", "w", "w/w", "weight", "mass", "bymass", "byweight"), True),
    **dict.fromkeys(("mol", "mole", "molar", "mol/mol"), False),
}
FRACTION_UNITS: dict[str, tuple[float, bool | None]] = {
    spelling: (scale, by_mass)
    for size, scale in _SCALES.items()
    for basis, by_mass in _BY_MASS.items()
    for spelling in (size + basis, basis + size)
} | {"": (1.0, None), "ppmv": (1e6, False), "kg/kg": (1.0, True), "mol/mol": (1.0, False)}


def read_basis(node: Node) -> str:
    return node.choice(("mole", "mass"), {"molar": "mole", "mol": "mole", "weight": "mass", "wt": "mass"})


class Flow(NamedTuple):
    value: float  # mol/s, or kg/s
    by_mass: bool


def is_share_of_feed(node: Node) -> bool:
    return isinstance(node.value, str) and not node.says("auto") and node.measure()[1].lower() == "f"


@dataclass(frozen=True)
class Amounts:
    components: tuple[ComponentSpec, ...]
    labels_only: bool  # the names are not those of compounds
    hours: float
    by_mass: bool = False
    fresh_flow: float | None = None  # F
    notices: list[Notice] = field(default_factory=list)

    @property
    def names(self) -> list[str]:
        return [component.name for component in self.components]

    def within(self, fields: Fields) -> Amounts:
        """The same, under the `basis` of a mapping that has its own."""
        return replace(self, by_mass=read_basis(fields["basis"]) == "mass") if "basis" in fields else self

    def note(self, code: str, message: str, node: Node) -> None:
        self.notices.append(Notice(code, message, node.path))

    def component(self, node: Node) -> str:
        return node.among(self.names, "one of the case's components")

    def distinct_components(self, node: Node) -> tuple[str, ...]:
        names = tuple(self.component(item) for item in node.items())
        if not names or len(set(names)) < len(names):
            raise node.error("list one or more components, each once.")
        return names

    def by_component(self, node: Node) -> dict[str, Node]:
        """A mapping by component, or a list in the order of the components."""
        if node.is_list:
            if len(node.items()) != len(self.components):
                raise node.error(f"a list needs one value for each of the {len(self.components)} components.")
            return dict(zip(self.names, node.items(), strict=True))
        found: dict[str, Node] = {}
        for spelling, entry in node.entries().items():
            name = self.component(entry.holding(spelling))
            if name in found:
                raise entry.error(f"{name} is given twice.")
            found[name] = entry
        return found

    def molar_mass(self, name: str, node: Node) -> float:
        """In kg/mol. `node` is the value that calls for it."""
        from seqopt.thermo.names import identify

        component = self.components[self.names.index(name)]
        if component.molar_mass is not None:
            return component.molar_mass
        remedy = f"a value by mass needs the molar mass of {name}. Give it a `molar_mass`, or use moles."
        if component.cas is None and (self.labels_only or component.vapor_pressure or component.k_value):
            raise node.error(remedy)
        try:
            return identify(component.cas or name).molar_mass
        except InvalidInput as problem:
            raise node.error(problem.message) from None

    def basis_of(self, nodes: Iterable[Node]) -> bool:
        """Whether these fractions, which must share a basis, are by mass."""
        nodes = list(nodes)
        stated = {fraction_unit(node)[1] for node in nodes} - {None}
        for node in nodes:
            number, unit = node.measure()
            if len(stated) > 1 or (number and not unit and stated - {self.by_mass}):
                raise node.error("mole and mass fractions are mixed here. Write all in mol% or all in wt%.")
        return bool(stated.pop()) if stated else self.by_mass

    def fraction(self, node: Node) -> float:
        """On whichever basis it is written; see `basis_of`."""
        number, unit = node.measure()
        return node.holding(number / fraction_unit(node)[0] if unit else number).share()

    def composition(self, node: Node) -> dict[str, float]:
        """Mole fractions that sum to 1, of the components that are named."""
        if not node.is_mapping and not node.is_list:
            return {self.component(node): 1.0}
        entries = self.by_component(node)
        rest = [name for name, entry in entries.items() if entry.says(*BALANCE)]
        stated = {name: entry for name, entry in entries.items() if name not in rest[:1]}
        fractions = self._stated_fractions(stated, node)
        if rest:
            fractions[rest[0]] = max(0.0, 1 - math.fsum(fractions.values()))
        total = math.fsum(fractions.values())
        if abs(total - 1) > SUM_TOLERANCE + 1e-12:
            raise node.error(f"the fractions sum to {total:.6g} ({100 * total:.6g}%), not to 1. Correct them.")
        if abs(total - 1) > _SUM_NOTED:
            self.note("normalized", f"The fractions sum to {100 * total:.6g}% and were normalized.", node)
        if self.basis_of(stated.values()):
            fractions = {name: w and w / self.molar_mass(name, node) for name, w in fractions.items()}
        return normalized({name: fractions[name] for name in entries})

    def _stated_fractions(self, entries: Mapping[str, Node], node: Node) -> dict[str, float]:
        measures = {name: entry.measure() for name, entry in entries.items()}
        bare = all(number >= 0 and not unit for number, unit in measures.values())
        if bare and abs(sum(number for number, _ in measures.values()) / 100 - 1) <= SUM_TOLERANCE:
            self.note("percentages", "The fractions sum to 100 and were read as percentages.", node)
            return {name: number / 100 for name, (number, _) in measures.items()}
        return {name: self.fraction(entry) for name, entry in entries.items()}

    def flow(self, node: Node) -> Flow:
        number, spelling = node.measure()
        if number < 0:
            raise node.error(f"a flow cannot be negative, but this is {node.text()}.")
        if spelling.lower() == "f":
            if not self.fresh_flow:
                raise node.error("F is the stated fresh feed, but no feed states its flow. Use kmol/h.")
            return Flow(number * self.fresh_flow, False)
        if not spelling or units.MOLAR_FLOW.unit(spelling):
            return Flow(node.signed(units.MOLAR_FLOW), False)
        if units.MASS_FLOW.unit(spelling):
            return Flow(node.signed(units.MASS_FLOW), True)
        for yearly in (units.MASS_A_YEAR, units.MOLES_A_YEAR):
            if yearly.unit(spelling):
                self.note("yearly-flow", f"A year is {self.hours:g} hours of operation (economics.hours).", node)
                return Flow(node.signed(yearly) / (3600 * self.hours), yearly is units.MASS_A_YEAR)
        raise node.error(
            f"'{spelling}' is not a unit of flow. Use moles or mass per time, such as kmol/h, mol/s, "
            "lbmol/h, kg/h, t/h, t/yr or lb/h, or F for a share of the fresh feed."
        )

    def molar_flow(self, node: Node, composition: Fractions | None = None) -> float:
        value, by_mass = self.flow(node)
        if not by_mass or value == 0:
            return value
        if composition is None:
            raise node.error("a mass flow needs a stated `composition`. Without one, use kmol/h or F.")
        return value / sum(x * self.molar_mass(name, node) for name, x in composition.items() if x)

    def stream(self, fields: Fields) -> tuple[float | None, dict[str, float] | None]:
        """The flow and composition of a stream, as far as `flow`, `composition` or `flows` state them."""
        fields.at_most_one("flows", "flow")
        fields.at_most_one("flows", "composition")
        if "flows" in fields:
            entries = self.by_component(fields["flows"])
            flows = {name: self.molar_flow(entry, {name: 1.0}) for name, entry in entries.items()}
            if not any(flows.values()):
                raise fields["flows"].error("nothing flows. Give at least one component a flow above zero.")
            return math.fsum(flows.values()), normalized(flows)
        composition = self.within(fields).composition(fields["composition"]) if "composition" in fields else None
        if "flow" not in fields or fields["flow"].says("auto"):
            return None, composition
        return self.molar_flow(fields["flow"], composition), composition


def normalized(amounts: Mapping[str, float]) -> dict[str, float]:
    total = math.fsum(amounts.values())
    return dict(amounts) if abs(total - 1) < _SUM_EXACT else {name: x / total for name, x in amounts.items()}


def fraction_unit(node: Node) -> tuple[float, bool | None]:
    """The number that stands for the whole, and whether it is by mass: None if the unit does not say."""
    spelling = node.measure()[1]
    unit = FRACTION_UNITS.get(spelling and units.normal_form(spelling))
    if unit is None:
        raise node.error(f"'{spelling}' is not a unit of a fraction. Write 0.95, 95 mol%, 95 wt% or 100 ppm.")
    return unit
