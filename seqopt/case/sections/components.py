"""`components`: names, CAS numbers, and the user's own pure-component data."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial

from seqopt.case import limits, units
from seqopt.case.keys import NAME, NUMBER, QUANTITY, RANGE, Key, Keys, either, list_of, word
from seqopt.case.node import Fields, Node
from seqopt.thermo.spec import ComponentSpec, Polynomial, VaporPressure

_COEFFICIENTS = Key("coefficients constants", list_of(NUMBER), "The constants in order.")
_TEMPERATURE_UNIT = Key("temperature temperature_unit T", NAME, "The unit of temperature in the equation.")
_EQUATION = (
    _COEFFICIENTS,
    Key("pressure pressure_unit P", NAME, "The unit of pressure in the equation."),
    _TEMPERATURE_UNIT,
    Key("log base logarithm", either(word("ln", "log10"), NAME), "The logarithm in the equation."),
    Key("range valid", RANGE, "The temperatures between which the equation holds."),
)
_LETTERS = "ABCDEFG"


def _equation(constants: int) -> Keys:
    return Keys(*(Key(f"{_LETTERS[i]} C{i + 1}", NUMBER) for i in range(constants)), *_EQUATION)


_EQUATIONS = {"antoine": _equation(3), "extended_antoine": _equation(7), "dippr": _equation(5)}
# Only DIPPR fixes all its units. Handbooks print Antoine's constants in every combination.
_IMPLIED: dict[str, dict[str, str]] = {
    "antoine": {},
    "extended_antoine": {"log": "ln", "temperature": "K"},
    "dippr": {"log": "ln", "temperature": "K", "pressure": "Pa"},
}
_POLYNOMIAL = Keys(_COEFFICIENTS, _TEMPERATURE_UNIT, Key("unit units", NAME, "The unit of an enthalpy."))

COMPONENT = Keys(
    Key("name", NAME, "The name used in the case and the results."),
    Key("cas cas_number", NAME, "The CAS number, where the name is your own."),
    Key("antoine", _EQUATIONS["antoine"], "log P = A − B/(T + C)."),
    Key(
        "extended_antoine antoine_extended plxant",
        _EQUATIONS["extended_antoine"],
        "ln P = A + B/(T + C) + D T + E ln T + F T^G.",
    ),
    Key("dippr dippr101", either(_EQUATIONS["dippr"], list_of(NUMBER)), "ln P = A + B/T + C ln T + D T^E."),
    Key("molar_mass molecular_weight MW", NUMBER, "In g/mol unless a unit is given."),
    Key("boiling_point normal_boiling_point Tb", QUANTITY, "At 1 atm."),
    Key("critical_temperature Tc", QUANTITY),
    Key("critical_pressure Pc", QUANTITY),
    Key("acentric_factor omega", NUMBER),
    Key("heat_of_vaporization enthalpy_of_vaporization latent_heat Hvap dHvap", QUANTITY, "At 1 atm."),
    Key("liquid_heat_capacity heat_capacity Cp", QUANTITY),
    Key("liquid_density density", QUANTITY),
    Key("viscosity liquid_viscosity", QUANTITY),
    Key("surface_tension", QUANTITY),
    Key("uniquac_r r", NUMBER),
    Key("uniquac_q q", NUMBER),
    Key("k_value K k_polynomial", _POLYNOMIAL, "K as a polynomial in temperature, by rising power."),
    Key("liquid_enthalpy hL", _POLYNOMIAL, "A polynomial in temperature, by rising power."),
    Key("vapor_enthalpy vapour_enthalpy hV", _POLYNOMIAL, "A polynomial in temperature, by rising power."),
)

DIMENSIONS = {
    "molar_mass": units.MOLAR_MASS,
    "boiling_point": units.TEMPERATURE,
    "critical_temperature": units.TEMPERATURE,
    "critical_pressure": units.PRESSURE,
    "heat_of_vaporization": units.MOLAR_ENERGY,
    "liquid_heat_capacity": units.HEAT_CAPACITY,
    "liquid_density": units.DENSITY,
    "viscosity": units.VISCOSITY,
    "surface_tension": units.SURFACE_TENSION,
}
_PER_MASS = {"heat_of_vaporization": units.SPECIFIC_ENERGY, "liquid_heat_capacity": units.SPECIFIC_HEAT}


def read_components(node: Node) -> tuple[ComponentSpec, ...]:
    items = list(node.entries().items()) if node.is_mapping else [(None, item) for item in node.items()]
    if len(items) > limits.COMPONENTS:
        raise node.error(f"{len(items)} components are more than the limit of {limits.COMPONENTS}.")
    components: dict[str, ComponentSpec] = {}
    for name, item in items:
        component = _component(item, name)
        if component.name in components:
            raise item.error(f"{component.name} is listed twice.")
        components[component.name] = component
    return tuple(components.values())


def _component(node: Node, name: str | None) -> ComponentSpec:
    if name is None and not node.is_mapping:
        return ComponentSpec(node.text())
    fields = node.fields(COMPONENT)
    values = fields.collect(
        cas=Node.text,
        acentric_factor=partial(Node.number, least=-1, most=3),
        uniquac_r=Node.above,
        uniquac_q=Node.above,
        k_value=partial(_polynomial, dimension=None),
        liquid_enthalpy=partial(_polynomial, dimension=units.MOLAR_ENERGY),
        vapor_enthalpy=partial(_polynomial, dimension=units.MOLAR_ENERGY),
    )
    if form := fields.at_most_one(*_EQUATIONS):
        values["vapor_pressure"] = _vapor_pressure(fields[form], form)
    if "name" in fields or not (name or "cas" in fields):
        name = fields.need("name").text()
    name = name or values["cas"]
    values |= {key: _property(fields, key, name) for key in DIMENSIONS if key in fields}
    return ComponentSpec(name, **values)


def _property(fields: Fields, key: str, name: str) -> float:
    node = fields[key]
    if key in _PER_MASS and _PER_MASS[key].unit(node.measure()[1]):
        return node.quantity(_PER_MASS[key]) * _molar_mass(fields, key, name)
    return node.quantity(DIMENSIONS[key])


def _molar_mass(fields: Fields, key: str, name: str) -> float:
    from seqopt.thermo.names import recognize

    if "molar_mass" not in fields and (known := recognize(fields.read("cas", Node.text, name))):
        return known.molar_mass
    return fields.need("molar_mass", f"It is needed for a `{key}` by mass.").quantity(units.MOLAR_MASS)


def _constants(fields: Fields, count: int) -> list[float]:
    """The first three are needed; the others are 0 unless given."""
    letters = _LETTERS[:count]
    if "coefficients" not in fields:
        given = [fields.need(letter).number() for letter in letters[:3]]
        return given + [fields.read(letter, Node.number, 0.0) for letter in letters[3:]]
    for letter in letters:
        fields.at_most_one("coefficients", letter)
    given = [item.number() for item in fields["coefficients"].items()]
    if not 3 <= len(given) <= count:
        raise fields["coefficients"].error(f"expected {', '.join(letters)}, but found {len(given)} values.")
    return given + [0.0] * (count - len(given))


def _vapor_pressure(node: Node, form: str) -> VaporPressure:
    fields = (node.holding({"coefficients": node.value}) if node.is_list else node).fields(_EQUATIONS[form])
    for key, value in _IMPLIED[form].items():
        fields.setdefault(key, node.holding(value))
    hint = "State the equation's `log` (ln or log10) and its units, as in `pressure: bar, temperature: K`."
    log = fields.need("log", hint).choice(("ln", "log10"), {"e": "ln", "natural": "ln", "10": "log10", "lg": "log10"})
    P = fields.need("pressure", hint).unit(units.PRESSURE)
    T = fields.need("temperature", hint).unit(units.TEMPERATURE)
    if P.offset:
        raise fields["pressure"].error("a vapour pressure equation needs a unit of absolute pressure.")
    if form == "antoine":
        a, b, c = _constants(fields, 3)
        if b <= 0:
            raise node.error("B must be positive in log P = A − B/(T + C). If your source adds B, negate it.")
        equation = VaporPressure(a, -b, c)
    elif form == "dippr":
        a, b, e, f, g = _constants(fields, 5)
        equation = VaporPressure(a, b, e=e, f=f, g=g)
    else:
        equation = VaporPressure(*_constants(fields, 7))  # type: ignore[arg-type]
    if units.Unit(1.0) != T and (equation.e or equation.f):
        raise fields["temperature"].error("with terms in ln T or a power of T, the unit must be K.")
    valid = fields["range"].range(Node.temperature) if "range" in fields else None
    return replace(_in_si(equation, 1.0 if log == "ln" else math.log(10), P, T), valid=valid)


def _in_si(given: VaporPressure, to_ln: float, P: units.Unit, T: units.Unit) -> VaporPressure:
    """With t = (T − offset)/factor, b/(t + c) is b·factor/(T − offset + c·factor)."""
    return VaporPressure(
        a=to_ln * (given.a - given.d * T.offset / T.factor) + math.log(P.factor),
        b=to_ln * given.b * T.factor,
        c=given.c * T.factor - T.offset,
        d=to_ln * given.d / T.factor,
        e=to_ln * given.e,
        f=to_ln * given.f,
        g=given.g if given.f else 1.0,
    )


def _polynomial(node: Node, dimension: units.Dimension | None) -> Polynomial:
    hint = "Write `{coefficients: [...], temperature: degF}`" + (", with a `unit`." if dimension else ".")
    fields = (node.holding({"coefficients": node.value}) if node.is_list else node).fields(_POLYNOMIAL)
    coefficients = tuple(item.number() for item in fields.need("coefficients", hint).items())
    if not coefficients:
        raise fields["coefficients"].error("give at least one coefficient.")
    if dimension is None and "unit" in fields:
        raise fields["unit"].error("a K value has no unit.")
    T = fields.need("temperature", hint).unit(units.TEMPERATURE)
    scale = fields.need("unit", hint).unit(dimension).factor if dimension else 1.0
    return Polynomial(coefficients, 1 / T.factor, T.from_si(0.0), scale)
