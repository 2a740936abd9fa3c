"""Bubble points, dew points and flashes, for any fluid.

Each kernel returns NaN where it finds no solution, and callers must test for that. A guess that is not
positive means none. Compositions sum to one and may hold zeros.
"""

from __future__ import annotations

import math

import numpy as np

from seqopt.numerics.jit import Floats, kernel, leaf
from seqopt.numerics.linear import solve_in_place
from seqopt.thermo.constants import ATMOSPHERE
from seqopt.thermo.fluid import k_jacobian, k_values, one_liquid_at, scratch

_START = 345.0  # K
# Newton's last step is applied to first order, so the error left is of the order of its square.
_LAST_STEP = 3e-7
_NEAR_STEP = 5e-4  # likewise, where only T is wanted; it leaves about 1e-5 K
# T·∂ln Σ K·x/∂T is ΔH/RT. Where it is less than this, the two phases are one: a critical or a trivial point.
_LEAST_RISE = 0.2


@leaf
def bubble_point(fluid: Floats, P: float, x: Floats, T_guess: float, y: Floats) -> float:
    """The temperature at which the liquid `x` starts to boil; fills `y` with its vapour."""
    return _boil(fluid, P, x, T_guess, y, scratch(x.size), scratch(x.size))


@leaf
def vapor_sums(K: Floats, slope: Floats, x: Floats) -> tuple[float, float]:
    """Σ K·x and its slope by T."""
    total = rise = 0.0
    for i in range(x.size):
        total += K[i] * x[i]
        rise += K[i] * x[i] * slope[i]
    return total, rise


@leaf
def _boil(fluid: Floats, P: float, x: Floats, T_guess: float, y: Floats, K: Floats, slope: Floats) -> float:
    """Leaves K and ∂ln K/∂T as they are at the answer. A guess that leads nowhere is dropped."""
    T = _boil_from(fluid, P, x, T_guess, y, K, slope) if T_guess > 0.0 else math.nan
    return T if T > 0.0 else _boil_from(fluid, P, x, _START, y, K, slope)


@leaf
def _boil_from(fluid: Floats, P: float, x: Floats, T: float, y: Floats, K: Floats, slope: Floats) -> float:
    """Newton's method on ln Σ K·x, which is nearly straight in 1/T, kept inside the bracket found so far."""
    n = x.size
    low, high = 0.0, math.inf
    for _ in range(80):
        k_values(fluid, T, P, x, K, slope)
        total, rise = vapor_sums(K, slope, x)
        step = math.log(total) * total / (rise * T)  # the relative change in 1/T
        if abs(step) < _LAST_STEP and rise > 0.0:
            if rise * T < _LEAST_RISE:
                break
            change = T / (1.0 + step) - T
            scale = 1.0 / (total + rise * change)
            for i in range(n):
                y[i] = K[i] * x[i] * (1.0 + slope[i] * change) * scale
            return T + change
        if total < 1.0:
            low = T
        else:
            high = T
        if not (rise > 0.0 and abs(step) < 0.4):
            step = -0.25 if total < 1.0 else 0.4
        T /= 1.0 + step
        if not low < T < high:
            T = 0.5 * (low + high)
    return math.nan


@leaf
def bubble_pressure(fluid: Floats, T: float, x: Floats, y: Floats) -> float:
    """The pressure at which the liquid `x` starts to boil; fills `y` with its vapour.

    The secant method on ln Σ K·x against ln P. The first step is exact for an ideal vapour.
    """
    n = x.size
    K, slope = scratch(n), scratch(n)
    P, gain, step, previous = ATMOSPHERE, 1.0, 0.0, 0.0
    for _ in range(80):
        k_values(fluid, T, P, x, K, slope)
        total, rise = vapor_sums(K, slope, x)
        miss = math.log(total)
        if abs(miss) < 1e-11:
            for i in range(n):
                y[i] = K[i] * x[i] / total
            return P if rise * T >= _LEAST_RISE else math.nan
        if step * (previous - miss) > 0.0:
            gain = min(step / (previous - miss), 5.0)
        step, previous = gain * miss, miss
        P *= math.exp(step)
    return math.nan


@leaf
def flash(fluid: Floats, P: float, z: Floats, vapor_fraction: float, T_guess: float, x: Floats, y: Floats) -> float:
    """The temperature at which `vapor_fraction` of the feed `z` is vapour; fills both phases."""
    u = scratch(z.size)
    for i in range(z.size):
        u[i] = 0.0
    T = T_guess if T_guess > 0.0 else bubble_point(fluid, P, z, 0.0, y)
    T = T if T > 0.0 else _START  # a feed with a gas may have a dew point and no bubble point
    if not one_liquid_at(fluid):
        return _flash_from(fluid, P, z, vapor_fraction, T, u, scratch(z.size), False, x, y)
    return _flash_with_two_liquids(fluid, P, z, vapor_fraction, T, x, y)


@leaf
def _flash_with_two_liquids(
    fluid: Floats, P: float, z: Floats, beta: float, guess: float, x: Floats, y: Floats
) -> float:
    """The vapour does not change along a tie line, so Newton's method can hardly cross a miscibility gap.

    The liquid is therefore taken as one, and sought from the feed and then from each pure component, until a stable
    one is found. An unstable one lies in the gap, where it starts the search for two liquids and a vapour.
    """
    n, one_liquid = z.size, fluid[one_liquid_at(fluid) :]
    u, K, slope, T = scratch(n), scratch(n), scratch(n), guess
    for start in range(-1, n):
        if start >= 0 and not z[start] > 0.0:
            continue
        for i in range(n):
            u[i], x[i] = 0.0, i == start
        if start >= 0:
            # That component alone would condense near this temperature.
            T = _boil(one_liquid, P * z[start], x, 0.0, y, K, slope)
            T = T if T > 0.0 else guess
            k_values(one_liquid, T, P, x, K, slope)
            for i in range(n):
                u[i] = -math.log(z[i] + 1e-300) if i == start else -math.log(1.0 - beta + beta * K[i])
        T = _flash_from(one_liquid, P, z, beta, guess if start < 0 else T, u, slope, False, x, y)
        if T > 0.0:
            k_values(fluid, T, P, x, K, slope)
            miss = 0.0
            for i in range(n):
                miss += abs(K[i] * x[i] - y[i])
            if miss < (1e-10 if beta < 1.0 else 1e-7):  # the vapour of two liquids condenses right on the binodal
                return T
            T = _flash_from(fluid, P, z, beta, T, u, slope, False, x, y) if beta < 1.0 else math.nan
            if T > 0.0:
                return T
    for i in range(n):
        u[i] = 0.0
    T = _flash_from(fluid, P, z, beta, guess, u, slope, False, x, y)
    if T > 0.0:
        return T
    for i in range(n):
        u[i] = 0.0
    for step in range(1, 13):  # one of two liquids may be about to boil away, which is followed from the bubble point
        share = 1.0 - 0.5**step if step < 12 else 1.0
        T = _flash_from(fluid, P, z, share * beta, T if T > 0.0 else guess, u, slope, False, x, y)
    return T


@leaf
def fill_liquid(z: Floats, u: Floats, x: Floats) -> None:
    """The mole fractions that u = ln(x/z) stands for, brought to a sum of one."""
    total = 0.0
    for i in range(z.size):
        x[i] = z[i] * math.exp(u[i])
        total += x[i]
    for i in range(z.size):
        x[i] /= total


@leaf
def _flash_from(
    fluid: Floats,
    P: float,
    z: Floats,
    beta: float,
    T: float,
    u: Floats,
    slope: Floats,
    near: bool,
    x: Floats,
    y: Floats,
) -> float:
    """A flash from guesses of T and of u = ln(x/z). It leaves `u` solved, and ∂ln K/∂T in `slope`.

    Newton's method in u and 1/T, on u_i + ln(1 − β + β·K_i) = 0 and ln Σ K·x = 0. Unless the guess is near,
    the first steps leave out ∂K/∂x, which makes them successive substitution; so do the late ones, at half
    length, if Newton's method has not settled. From a near guess, only T and `u` are brought to the end.
    """
    n = z.size
    K, dn, system = scratch(n), scratch((n, n)), scratch((n + 1, n + 2))
    size = 1.0
    for iteration in range(2 if near else 0, 10 if near else 600):
        fill_liquid(z, u, x)
        k_jacobian(fluid, T, P, x, K, slope, dn)
        total, rise = vapor_sums(K, slope, x)
        for i in range(n):
            y[i] = K[i] * x[i] / total
        if size < _LAST_STEP:
            apart = 0.0  # a gas may grow more soluble with T, as in water, and then the phases differ widely
            for i in range(n):
                apart += abs(y[i] - x[i])
            return T if rise * T >= _LEAST_RISE or apart > 0.5 else math.nan
        coupled = 1.0 if iteration >= 2 and (iteration < 30 or size < 1e-3) else 0.0
        system[n, n], system[n, n + 1] = 0.0, -math.log(total)
        for j in range(n):
            system[n, j] = y[j] - x[j]
        for i in range(n):
            spread = 1.0 - beta + beta * K[i]
            weight = beta * K[i] / spread
            for j in range(n):
                system[i, j] = coupled * weight * dn[i, j] * x[j]
                system[n, j] += coupled * y[i] * dn[i, j] * x[j]
            system[i, i] += 1.0
            system[i, n], system[i, n + 1] = -T * weight * slope[i], -u[i] - math.log(spread)
            system[n, n] -= T * y[i] * slope[i]
        if not solve_in_place(system, n + 1, n + 2):
            break
        size = 10.0 * abs(system[n, n + 1])
        for i in range(n):
            size = max(size, 0.5 * abs(system[i, n + 1]) * min(1.0, 0.1 + 10.0 * x[i]))
        length = min(1.0 if coupled or iteration < 2 else 0.5, 1.0 / size)
        for i in range(n):
            u[i] += length * system[i, n + 1]
        T /= 1.0 + length * system[n, n + 1]
        if near and size < _NEAR_STEP and rise * T >= _LEAST_RISE:
            return T
    return math.nan


@leaf
def dew_point(fluid: Floats, P: float, y: Floats, T_guess: float, x: Floats) -> float:
    """The temperature at which the vapour `y` starts to condense; fills `x` with its liquid."""
    return flash(fluid, P, y, 1.0, T_guess, x, scratch(y.size))


@leaf
def next_dew_temperature(fluid: Floats, P: float, z: Floats, T: float, u: Floats, slope: Floats) -> float:
    """The dew point of `z`, from T, u = −ln K and ∂ln K/∂T at that of another vapour; these two are brought along.

    The first step, on ln Σ z/K = 0, is taken on the old K values, which spares a call of the model.
    """
    x, y = scratch(z.size), scratch(z.size)
    if T > 0.0:
        total = fall = 0.0
        for i in range(z.size):
            liquid = z[i] * math.exp(u[i])
            total, fall = total + liquid, fall + liquid * slope[i]
        step = min(max(math.log(total) * total / (fall * T), -0.1), 0.1)
        for i in range(z.size):
            u[i] -= slope[i] * T * step
        T = _flash_from(fluid, P, z, 1.0, T / (1.0 - step), u, slope, True, x, y)
    if not T > 0.0:
        T = dew_point(fluid, P, z, 0.0, x)
        k_values(fluid, T, P, x, u, slope)
        for i in range(z.size):
            u[i] = -math.log(u[i] + 1e-300)
    return T


@leaf
def _boil_rows(fluid: Floats, P: float, X: Floats, period: int, T: Floats, Y: Floats) -> None:
    K, slope = scratch(X.shape[1]), scratch(X.shape[1])
    for first in range(period):
        guess = 0.0
        for k in range(first, T.size, period):
            if guess > 0.0:
                total, rise = vapor_sums(K, slope, X[k])
                guess /= 1.0 + min(max(math.log(total) * total / (rise * guess), -0.1), 0.1)
            T[k] = guess = _boil(fluid, P, X[k], guess, Y[k], K, slope)


@kernel
def bubble_points(fluid: Floats, P: float, X: Floats, period: int = 1) -> tuple[Floats, Floats]:
    """Temperatures and vapours of the liquids in the rows of `X`.

    Each takes its first step on the K values of the row `period` before it, which spares a call of the model.
    """
    T, Y = np.empty(X.shape[0]), np.empty(X.shape)
    _boil_rows(fluid, P, X, period, T, Y)
    return T, Y


@kernel
def dew_points(fluid: Floats, P: float, Y: Floats) -> tuple[Floats, Floats]:
    """Temperatures and liquids of the vapours in the rows of `Y`."""
    T, X = np.empty(Y.shape[0]), np.empty(Y.shape)
    for k in range(T.size):
        T[k] = dew_point(fluid, P, Y[k], 0.0, X[k])
    return T, X


@kernel
def boiling_ln_k(fluid: Floats, P: float, X: Floats) -> Floats:
    """ln K of every component, absent ones too, at the bubble point of each row of `X`."""
    ln_K, y = np.empty(X.shape), np.empty(X.shape[1])
    for k in range(X.shape[0]):
        k_values(fluid, bubble_point(fluid, P, X[k], 0.0, y), P, X[k], ln_K[k], y)
        for i in range(y.size):
            ln_K[k, i] = math.log(ln_K[k, i] + 1e-300)
    return ln_K
