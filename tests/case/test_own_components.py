"""The user's own data for a component."""

import pytest

import seqopt


def test_a_heat_by_mass_takes_the_databases_molar_mass():
    case = seqopt.load({"components": ["benzene", {"name": "toluene", "heat_of_vaporization": "360 kJ/kg"}]})
    assert case.components[1].heat_of_vaporization == pytest.approx(360 * 92.138, rel=1e-4)
