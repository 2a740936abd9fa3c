"""Compounds are the ones that were named, and their data agree with measured values."""

import functools

import numpy as np
import pytest

import seqopt
from seqopt.thermo.build import build_mixture, mixture_of
from seqopt.thermo.chemsep_compounds import compound_names
from seqopt.thermo.names import identify, recognize
from seqopt.thermo.pairs import chemsep
from seqopt.thermo.properties import liquid_properties
from seqopt.thermo.spec import ComponentSpec, ThermoSpec
from seqopt.thermo.state import state_of

ATM = 101325.0
PURE = np.array([1.0, 0.0])


def alone(name, model="ideal", **own):
    return build_mixture((ComponentSpec(name, **own), ComponentSpec("n-decane")), ThermoSpec(model))


# From the CRC Handbook and NIST's WebBook. Handbooks differ by up to 1 K.
@pytest.mark.parametrize(
    ("name", "celsius"),
    [("DMAc", 166), ("TFA", 72), ("ethyl lactate", 154), ("propargyl alcohol", 113), ("tert-butyl chloride", 51),
     ("1-bromobutane", 101.5), ("sec-butyl acetate", 112)],
)  # fmt: skip
def test_liquids_boil_where_they_were_measured_to(name, celsius):
    assert pytest.approx(celsius, abs=1.0) == state_of(alone(name), PURE, ATM).T - 273.15


def test_an_equation_of_state_boils_there_too():
    # With the listed acentric factor it boiled 13 K too low. A cubic is good to 2 K on a polar liquid.
    assert pytest.approx(439.05, abs=2.0) == state_of(alone("DMAc", "peng-robinson"), PURE, ATM).T


def test_a_handbook_that_is_overruled_is_named():
    mixture = alone("N-methylformamide")  # two measured curves give 472.5 K, and the first handbook 459 K
    assert mixture.components[0].boiling_point == pytest.approx(472.5, abs=0.5)
    assert [notice.where for notice in mixture.notices if notice.code == "boiling-point"] == ["N-methylformamide"]


@pytest.mark.parametrize(("model", "tolerance"), [("ideal", 1e-4), ("peng-robinson", 2.0)])
@pytest.mark.parametrize("given", [430.0, 438.2])
def test_the_users_boiling_point_is_used(model, tolerance, given):
    assert pytest.approx(given, abs=tolerance) == state_of(alone("DMAc", model, boiling_point=given), PURE, ATM).T


def test_a_boiling_point_in_the_wrong_unit_is_refused():
    with pytest.raises(seqopt.InvalidInput, match=r"166\.0 K, but DMAc boils at 439"):
        alone("DMAc", boiling_point=166.0)


# The CRC Handbook's values at the normal boiling point, to the 3% within which a correlation is kept.
@pytest.mark.parametrize(("name", "kJ"), [("allyl alcohol", 40.0), ("1,2-dimethoxyethane", 32.42), ("TFA", 33.3)])
def test_measured_heats_of_vaporization_outrank_estimates(name, kJ):
    liquid, vapor = (state_of(alone(name), PURE, ATM, q=q) for q in (1, 0))
    assert (vapor.h - liquid.h) / 1000 == pytest.approx(kJ, rel=0.03)


# Handbook values at 25 °C. Sources differ by 10%; the correlations that were replaced missed by 30% or more.
@pytest.mark.parametrize(("name", "mPa_s"), [("DMAc", 0.93), ("isopropyl acetate", 0.52), ("allyl alcohol", 1.22)])
def test_measured_viscosities_outrank_estimates(name, mPa_s):
    assert 1000 * liquid_properties(alone(name).property_table, 298.15, PURE)[1] == pytest.approx(mPa_s, rel=0.15)


@pytest.mark.parametrize(
    ("typed", "cas"),
    [("MethylAcetate", "79-20-9"), ("methyl-acetate", "79-20-9"), ("AceticAcid", "64-19-7"), ("pXylene", "106-42-3"),
     ("n-ButylAcetate", "123-86-4"), ("Methacrylic acid", "79-41-4"), ("Trans-2-hexene", "4050-45-7"),
     ("Diacetonealcohol", "123-42-2"), ("ethyl benzene", "100-41-4")],
)  # fmt: skip
def test_proper_names_go_before_synonyms_however_they_are_spaced(typed, cas):
    assert identify(typed).cas == cas


def test_chemseps_compounds_are_found_by_their_names():
    assert [name for name, cas in compound_names().items() if getattr(recognize(name), "cas", "") != cas] == ["Air"]


def test_chemseps_pairs_are_filed_under_the_compounds_that_they_name():
    look_up = functools.cache(recognize)
    for model in ("nrtl", "wilson", "uniquac"):
        for key, row in chemsep._table(model).items():
            found = map(look_up, row["name"].split("/"))  # a few are misspelt, and so refused
            assert {identity.cas for identity in found if identity} <= set(key.split()), row["name"]
    assert mixture_of("water", "NMP", data="chemsep").pairs[0].source == "chemsep"
    assert chemsep.published_pair("nrtl", "7732-18-5", identify("N-methylpyrrolidine").cas) is None


def test_a_diol_takes_heat_as_it_warms():
    """1,4-Butanediol has about 200 J/(mol K) at 25 °C (NIST's WebBook). Ours follows from the gas's and the slope of
    the heat of vaporization, which is good to about a fifth."""
    cold, warm = (state_of(alone("1,4-butanediol"), PURE, ATM, T=T).h for T in (293.15, 303.15))
    assert (warm - cold) / 10.0 == pytest.approx(200.0, rel=0.2)
