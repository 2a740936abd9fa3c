"""Thermal states of many streams at once, for searches. Rows of `X` are compositions; NaN marks a failure."""

from __future__ import annotations

import math

import numpy as np

from seqopt.numerics.jit import Floats, Ints, kernel
from seqopt.thermo.equilibrium import bubble_point, next_dew_temperature
from seqopt.thermo.fluid import LIQUID, VAPOR, enthalpy, k_values, liquid_layers


@kernel
def saturated(fluid: Floats, P: Floats, X: Floats, phase: int) -> tuple[Floats, Floats]:
    """T and molar enthalpy of each as a boiling LIQUID, or as a VAPOR at its dew point."""
    T, h, u, work = np.empty(P.size), np.empty(P.size), np.empty(X.shape[1]), np.empty(X.shape[1])
    last = 0.0
    for k in range(P.size):
        if phase == LIQUID:
            T[k] = last = bubble_point(fluid, P[k], X[k], last, work)
        else:
            T[k] = last = next_dew_temperature(fluid, P[k], X[k], last, u, work)
        h[k] = enthalpy(fluid, phase, T[k], P[k], X[k])
    return T, h


@kernel
def enthalpies(fluid: Floats, T: Floats, P: Floats, X: Floats, phase: int) -> Floats:
    h = np.empty(T.size)
    for k in range(T.size):
        h[k] = enthalpy(fluid, phase, T[k], P[k], X[k])
    return h


@kernel
def smaller_layers(fluid: Floats, T: Floats, P: Floats, X: Floats) -> Floats:
    """The share of each liquid that is in the smaller of its two layers; 0 if it has one. The fluid must allow two."""
    n = X.shape[1]
    shares, score, layers = np.empty(T.size), np.zeros(n), np.zeros((2, n + 1, n + 2))
    for k in range(T.size):
        liquid_layers(fluid, T[k], P[k], X[k], score, layers)
        first, second = 0.0, 0.0
        for i in range(n):
            first, second = first + layers[0, i, 0], second + layers[1, i, 0]
        shares[k] = second if second < first else first
    return shares


@kernel
def end_properties(fluid: Floats, T: Floats, P: Floats, x: Floats, keys: Ints) -> tuple[Floats, Floats]:
    """For columns with liquids x (m, 2, n) at their ends: the heat of vaporization (m, 2) of the vapour over
    each, and the geometric mean of the keys' relative volatility, at least 1."""
    m, _, n = x.shape
    latent, volatility, K, y = np.empty((m, 2)), np.ones(m), np.empty(n), np.empty(n)
    for k in range(m):
        for end in range(2):
            k_values(fluid, T[k, end], P[k, end], x[k, end], K, y)
            total = 0.0
            for i in range(n):
                total += K[i] * x[k, end, i]
            for i in range(n):
                y[i] = K[i] * x[k, end, i] / total
            latent[k, end] = enthalpy(fluid, VAPOR, T[k, end], P[k, end], y) - enthalpy(
                fluid, LIQUID, T[k, end], P[k, end], y
            )
            volatility[k] *= K[keys[k, 0]] / K[keys[k, 1]]
        volatility[k] = max(math.sqrt(volatility[k]), 1.0)
    return latent, volatility
