"""Choosing a compound's correlations by its measured values.

`thermo` ranks its methods by their kind, and its first one is sometimes far off: an Antoine equation may be
extrapolated or misprinted, and an estimate may outrank a measurement. The first method is kept where it agrees
with what was measured. Otherwise one that agrees takes its place, or a curve is anchored to the measured value.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import chemicals
import numpy as np

from seqopt.numerics.jit import Floats
from seqopt.thermo import chemsep_compounds
from seqopt.thermo import vapor_pressure as curves
from seqopt.thermo.constants import ATMOSPHERE, GAS_CONSTANT
from seqopt.thermo.models.raoult import boiling_temperature, ln_vapor_pressure
from seqopt.thermo.vapor_pressure import BOILING_TOLERANCE

SAMPLES = 41
Table = list[list[float]]  # temperatures, and values

_LEAST_PRESSURE = 10.0  # Pa; no column runs lower
_ANCHORED = 8.0  # K: a measured curve that misses the boiling point by more is dropped, not anchored
_LATENT_TOLERANCE, _ESTIMATE_TOLERANCE, _VISCOSITY_TOLERANCE = 0.03, 0.08, 0.2  # relative
_PREDICTED_PRESSURES = {"BOILING_CRITICAL", "LEE_KESLER_PSAT", "AMBROSE_WALTON", "SANJARI", "EDALAT", "EOS"}
# Correlations that were critically evaluated over the whole liquid range.
_EVALUATED = {"IAPWS_PSAT", "HEOS_FIT", "REFPROP_FIT", "COOLPROP", "DIPPR_PERRY_8E", "VDI_PPDS", "WAGNER_MCGARRY",
              "WAGNER_POLING"}  # fmt: skip
# Fits to measurements, in the order of their agreement with ChemSep's table where both have a compound.
_MEASURED_VISCOSITIES = ("DUTT_PRASAD", "VISWANATH_NATARAJAN_3", "VISWANATH_NATARAJAN_2E", "VISWANATH_NATARAJAN_2")


@dataclass(frozen=True, eq=False)
class Curve:
    """A vapour pressure."""

    row: Floats  # see models.raoult
    low: float  # K, where it passes the least pressure of a column
    high: float
    valid: tuple[float, float] | None  # the range of its data
    predicted: bool

    @cached_property
    def boiling_point(self) -> float:
        return boiling_temperature(self.row, ATMOSPHERE)


def sample(correlation: Any, temperatures: Floats) -> Table | None:
    """One of `thermo`'s properties by its current method; None if too little of it is sound."""
    points = [(float(T), correlation.T_dependent_property(float(T))) for T in temperatures]
    sound = [(T, value) for T, value in points if isinstance(value, float) and 0 < value < math.inf]
    return [list(column) for column in zip(*sound, strict=True)] if len(sound) > SAMPLES // 3 else None


def _boiling_points(cas: str) -> list[float]:
    return [chemicals.Tb(cas, method=method) for method in chemicals.Tb_methods(cas) if method != "JOBACK"]


def measured_boiling_point(cas: str) -> float | None:
    """The normal boiling point in the best handbook. None for a solid that sublimes at 1 atm."""
    listed, triple_P = _boiling_points(cas), chemicals.Pt(cas)
    return listed[0] if listed and not (triple_P and triple_P > ATMOSPHERE) else None


def consistent_constants(cas: str, listed: dict[str, Any], boiling: float | None) -> dict[str, Any]:
    """Tb, Tc, Pc and omega, of which those that contradict the measured boiling point are replaced."""
    if boiling is None or boiling < 50.0:  # corresponding states do not hold for hydrogen, helium and neon
        return listed
    critical = listed["Tc"]
    if critical and boiling > 0.9 * critical:  # an estimate that was made from an estimated boiling point
        others = (chemicals.Tc(cas, method=method) for method in chemicals.Tc_methods(cas))
        critical = next((T for T in others if boiling < 0.9 * T), None)
    pressure, acentric = listed["Pc"], listed["omega"]
    if not (critical and pressure and pressure > 2 * ATMOSPHERE):
        return {"Tb": boiling, "Tc": critical, "Pc": pressure, "omega": acentric if critical else None}
    ends = (min(boiling + step, critical) for step in (-BOILING_TOLERANCE, BOILING_TOLERANCE))
    colder, warmer = (chemicals.Ambrose_Walton(T, critical, pressure, acentric or 0.0) for T in ends)
    if acentric is None or not colder <= ATMOSPHERE <= warmer:
        acentric = curves.acentric_factor_from_boiling_point(boiling, critical, pressure)
    return {"Tb": boiling, "Tc": critical, "Pc": pressure, "omega": acentric}


def choose_vapor_pressure(cas: str, pressure: Any, known: dict[str, Any], boiling: float | None) -> Curve | None:
    """`pressure` is `thermo`'s object for the compound."""
    first = _thermo_curve(pressure, known["Tc"]) if pressure.method else None
    if first and not curves.rises_throughout(first.row):
        first = None
    if boiling is None:
        return first or next(_measured_curves(cas, pressure, known["Tc"]), None)
    if first and abs(first.boiling_point - boiling) <= BOILING_TOLERANCE:
        return first
    measured = list(_measured_curves(cas, pressure, known["Tc"]))
    boiling = _corroborated_boiling_point(cas, measured)
    if first and abs(first.boiling_point - boiling) <= 1.0:
        return first
    if agreeing := [curve for curve in measured if abs(curve.boiling_point - boiling) <= 1.0]:
        return agreeing[0]
    near = sorted(measured, key=lambda curve: abs(curve.boiling_point - boiling))
    near = [curve for curve in near if abs(curve.boiling_point - boiling) <= _ANCHORED]
    if known["Tc"] and known["Pc"] and known["omega"] is not None:
        near.append(_predicted_curve(curves.predict_from_critical_point(known["Tc"], known["Pc"], known["omega"])))
    anchored = (replace(curve, row=curves.anchor_curve(curve.row, boiling)) for curve in near)
    sound = next((curve for curve in anchored if curves.rises_throughout(curve.row)), None)
    return sound or _predicted_curve(curves.predict_from_boiling_point(boiling))


def _corroborated_boiling_point(cas: str, measured: list[Curve]) -> float:
    """The first handbook's value, unless it stands alone against another's that has good support.

    Good support is a curve that was measured up to the boiling point, or two further handbooks.
    """
    listed = np.array(_boiling_points(cas))
    by_curves = np.array([c.boiling_point for c in measured if c.valid and c.valid[1] > c.boiling_point - 5.0])
    if (np.abs(np.append(listed[1:], by_curves) - listed[0]) <= BOILING_TOLERANCE).any():
        return float(listed[0])
    supported = (T for T in listed if (np.abs(by_curves - T) <= 1.0).any() or (np.abs(listed - T) <= 1.0).sum() >= 3)
    return float(next(supported, listed[0]))


def _predicted_curve(row: Floats) -> Curve:
    low, high = row[curves.LOW], row[curves.HIGH]
    return Curve(row, max(low, boiling_temperature(row, _LEAST_PRESSURE)), high, None, True)


def _thermo_curve(pressure: Any, critical: float | None) -> Curve | None:
    valid = pressure.T_limits[pressure.method]
    high = critical or valid[1]
    scan = np.linspace(0.3 * high, high, 141)
    low = next((T for T in scan if (pressure(T) or 0) > _LEAST_PRESSURE), 0.5 * high)
    table = sample(pressure, np.linspace(min(low, 0.6 * high), high, SAMPLES))
    if table is None:
        return None
    return Curve(curves.fit_curve(*np.array(table)), low, high, valid, pressure.method in _PREDICTED_PRESSURES)


def _measured_curves(cas: str, pressure: Any, critical: float | None) -> Iterator[Curve]:
    """ChemSep's, which reaches the critical point, and then each of `thermo`'s that was fitted to measurements."""
    if own := chemsep_compounds.correlation(cas, "VaporPressure"):
        high = critical or own.high
        scan = np.linspace(0.35 * high, high, 141)
        low = float(scan[np.argmax(own(scan) > _LEAST_PRESSURE)])
        T = np.linspace(min(low, 0.6 * high), high, SAMPLES)
        yield Curve(curves.fit_curve(T, own(T)), low, high, (own.low, own.high), False)
    first = pressure.method
    for method in pressure.valid_methods() if first else ():
        if method not in _PREDICTED_PRESSURES:
            pressure.method = method
            if (curve := _thermo_curve(pressure, critical)) and curves.rises_throughout(curve.row):
                yield curve
    pressure.method = first


def choose_latent_heat(
    cas: str, latent: Any, T: Floats, critical: float | None, curve: Curve, is_acid: bool
) -> Table | None:
    """The heat of vaporization at the temperatures `T`, in J/mol."""
    first, boiling = sample(latent, T), curve.boiling_point
    if (first and latent.method in _EVALUATED) or not (critical and boiling < 0.95 * critical):
        return first
    own = chemsep_compounds.correlation(cas, "HeatOfVaporization")
    tables = [table for table in (first, own and [T.tolist(), (own(T) / 1000).tolist()]) if table]
    at, value, tolerance = _measured_latent_heat(cas, own, critical, curve, is_acid)
    watson = value * ((critical - T) / (critical - at)) ** 0.38
    for table in tables:
        # One that was fitted to a lower critical temperature ends in a cliff, which no polynomial can follow.
        lasts = table[1][-1] > 0.5 * np.interp(table[0][-1], T, watson)
        if lasts and abs(np.interp(at, table[0], table[1]) / value - 1) <= tolerance:
            return table
    return [T.tolist(), watson.tolist()]


def _measured_latent_heat(
    cas: str, own: chemsep_compounds.Correlation | None, critical: float, curve: Curve, is_acid: bool
) -> tuple[float, float, float]:
    """A temperature, the best value there, and the relative error within which a correlation agrees with it."""
    boiling, crc = curve.boiling_point, chemicals.phase_change.Hvap_data_CRC
    # The Clapeyron equation, in which the compressibility factors of the phases differ by about 0.95 at 1 atm.
    rise = float(np.diff(ln_vapor_pressure(curve.row, boiling + np.array([-0.5, 0.5])))[0])
    clapeyron = 0.95 * GAS_CONSTANT * boiling**2 * rise
    listed = float(crc.at[cas, "HvapTb"]) if cas in crc.index else math.nan
    # Some listed values are for a lower temperature than they say. Dimers halve that of an acid.
    if (0.45 if is_acid else 0.88) < listed / clapeyron < 1.12:
        return boiling, listed, _LATENT_TOLERANCE
    if own:
        return boiling, float(own(np.array(boiling))) / 1000, _LATENT_TOLERANCE
    cold = float(crc.at[cas, "Hvap298"]) if cas in crc.index else math.nan
    if cold > 0 and curve.predicted and 0.5 < 298.15 / critical < 0.9:
        return 298.15, cold, _LATENT_TOLERANCE
    return boiling, clapeyron, _ESTIMATE_TOLERANCE


def choose_viscosity(cas: str, viscosity: Any, T: Floats, boiling: float) -> Table | None:
    """The viscosity of the liquid at the temperatures `T`, in Pa s."""
    first, method = sample(viscosity, T), viscosity.method
    if first and method in _EVALUATED:
        return first
    tables = []
    if (own := chemsep_compounds.correlation(cas, "LiquidViscosity")) and own.low < own.high:
        held = np.clip(T, own.low, own.high)  # beyond its range, ln μ follows its tangent in 1/T
        slope = np.log(own(held + 0.01) / own(held)) / (1 / (held + 0.01) - 1 / held)
        tables.append([T.tolist(), (own(held) * np.exp(np.maximum(slope, 0.0) * (1 / T - 1 / held))).tolist()])
    for other in (other for other in _MEASURED_VISCOSITIES if other in viscosity.all_methods):
        viscosity.method = other
        tables += filter(None, [sample(viscosity, T)])
    # Every liquid boils at 0.1 to 1 mPa s or so. Some of the tables have lost a factor of ten or a sign.
    checked = np.array([0.8, 1.0]) * min(boiling, T[-1])
    tables = [table for table in tables if 7e-5 < _viscosity_at(table, checked)[1] < 2e-3]
    if not tables:
        viscosity.method = "LETSOU_STIEL" if "LETSOU_STIEL" in viscosity.all_methods else method
        return sample(viscosity, T)
    best = tables[0]
    error = np.log(_viscosity_at(first or best, checked) / _viscosity_at(best, checked))
    return first if first and np.abs(error).max() <= _VISCOSITY_TOLERANCE else best


def _viscosity_at(table: Table, T: Floats) -> Floats:
    return np.exp(np.interp(T, table[0], np.log(table[1])))
