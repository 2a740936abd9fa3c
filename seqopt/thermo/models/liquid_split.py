"""Liquid-liquid equilibrium at a given temperature, with its derivatives.

`liquid` is a fluid whose K is the liquid's fugacity coefficient φ, up to a factor that does not depend on the
composition. A liquid z parts into a major layer x′ and a share β ≤ 1/2 of a minor layer x″. With u = ln(x″/x′),

    x′_i = z_i/t_i        x″_i = exp(u_i)·x′_i        t_i = 1 − β + β·exp(u_i)
    u_i + ln φ_i(x″) − ln φ_i(x′) = 0        Σ (x″_i − x′_i) = 0

These unknowns stay well scaled where the minor layer vanishes, and they hold for absent components too.
Michelsen's tangent-plane test (1982) gives the start.
"""

from __future__ import annotations

import math

from seqopt.numerics.jit import Floats, leaf
from seqopt.numerics.linear import solve_in_place
from seqopt.thermo.fluid import k_jacobian, k_values, scratch

# The rows of a `tie` (TIE_ROWS, n): the two layers, x″/x′, and t.
MAJOR, MINOR, RATIO, SPREAD, TIE_ROWS = range(5)
_ROUNDING = 1e-13
_SWING, _LEAST_STRIDE = 0.3, 0.1  # the share of a step that the next takes back; and of a full substitution
_DEEPER = 1e-7  # by this much, in RT, a further liquid must lie below a tie line to be tried in its place


@leaf
def _trial_liquid(liquid: Floats, T: float, P: float, known: Floats, phi: Floats, w: Floats, ratio: Floats) -> float:
    """Successive substitution from `w` toward the liquid that would form first beside those in the rows of `known`.

    With x the first of these, returns Σ x·φ(x)/φ(w), which is above 1 if x is unstable; or 0 if `w` is on its way to a
    known liquid. That shows in the tangent-plane distance, which is then about half of its slope along the line from
    that liquid, as on a parabola.

    Where two components attract each other strongly, as water and a sulfoxide do, substitution overshoots and swings.
    Its steps are then shortened, and a sum above 1 counts only if the distance is negative.
    """
    n, x, slope, last_step = w.size, known[0], scratch(w.size), scratch(w.size)
    total, gain, stride, distance = 0.0, 0.0, 1.0, 0.0
    for iteration in range(200):
        k_values(liquid, T, P, w, ratio, slope)
        last_total, last_gain, total, distance = total, gain, 0.0, 0.0
        for i in range(n):
            ratio[i] = phi[i] / ratio[i]
            total += x[i] * ratio[i]
            slope[i] = math.log(w[i] / (x[i] * ratio[i])) if iteration > 0 and w[i] > 0.0 else 0.0
            distance += w[i] * slope[i]
        for k in range(known.shape[0] if iteration > 1 and total < 1.0 + _ROUNDING else 0):
            rise = distance
            for i in range(n):
                rise -= known[k, i] * slope[i]
            if distance < _ROUNDING > abs(rise) or 0.4 * rise < distance < rise:
                return 0.0
        along, length = 0.0, 0.0
        for i in range(n):
            step = x[i] * ratio[i] / total - w[i]
            if iteration > 1:
                along, length = along + step * last_step[i], length + last_step[i] ** 2
            last_step[i] = step
        if along < -_SWING * length:
            stride = max(stride / (1.0 - along / length), _LEAST_STRIDE)
        for i in range(n):
            w[i] = (1.0 - stride) * w[i] + stride * x[i] * ratio[i] / total
        # The gains fall off geometrically. Stop once what remains of them cannot change the answer.
        gain = abs(total - last_total)
        if iteration > 0 and (gain < _ROUNDING or (gain < 0.1 * (total - 1.0) and distance < 0.0)):
            break
        if iteration > 1 and gain < last_gain and gain < 0.1 * (1.0 - total) * (1.0 - gain / last_gain):
            break
    return total if distance < _ROUNDING else min(total, 1.0)


@leaf
def _likeliest_liquid(liquid: Floats, gaps: Floats, T: float, P: float, known: Floats, found: Floats) -> float:
    """Test one liquid, or the two layers of a tie line, against each group of components that may part from another.

    Returns the greatest result of `_trial_liquid`, and fills `found` with the ratios of that trial liquid to the first
    known one. If a single liquid lies between two trial liquids that both would form, the ratios are between those two.
    See `two_liquids.miscibility_gaps` for `gaps`.
    """
    n, x, layered = found.size, known[0], known.shape[0] > 1
    phi, w, ratio = scratch(n), scratch(n), scratch(n)
    best, evaluated = 0.0, False
    for group in range(n):
        share, may_part = 0.0, False
        for i in range(n):
            w[i] = x[i] if gaps[2 * n, i] == group else 0.0
            share += w[i]
            for j in range(n if w[i] > 0.0 else 0):
                parted = layered and (known[-1, i] > x[i]) != (known[-1, j] > x[j])
                may_part |= x[j] > 0.0 and gaps[i, j] <= T <= gaps[n + i, j] and not parted
        if not may_part or share > 0.98:
            continue
        if not evaluated:
            k_values(liquid, T, P, x, phi, ratio)
            evaluated = True
        for i in range(n):
            w[i] /= share
        total = _trial_liquid(liquid, T, P, known, phi, w, ratio)
        if not layered and min(total, best) > 1.0 + _DEEPER:
            alignment = 0.0
            for i in range(n):
                alignment += (w[i] - x[i]) * (x[i] * found[i] / best - x[i])
            if alignment < 0.0:
                for i in range(n):
                    found[i] *= total / (best * ratio[i])
                break
        if total > best:
            best = total
            for i in range(n):
                found[i] = ratio[i]
    return best


@leaf
def _rachford_rice(z: Floats, u: Floats, tie: Floats, may_swap: bool) -> float:
    """Fill `tie` from u and return β, which is 0 if no minor layer forms. Swaps the layers, and so u, if β > 1/2."""
    n, K = z.size, tie[RATIO]
    at_half = 0.0
    for i in range(n):
        K[i] = math.exp(u[i])
        at_half += z[i] * (K[i] - 1.0) / (K[i] + 1.0)
    low, high, largest, at_zero = 0.0, 0.6, 1.0, 0.0
    for i in range(n):
        if may_swap and at_half > 0.0:
            u[i], K[i] = -u[i], 1.0 / K[i]
        at_zero += z[i] * (K[i] - 1.0)
        if z[i] > 0.0 and K[i] > 1.0:
            low, largest = max(low, (z[i] * K[i] - 1.0) / (K[i] - 1.0)), max(largest, K[i])
    beta = low
    for _ in range(100 if at_zero > 0.0 else 0):
        value, fall = 0.0, 0.0
        for i in range(n):
            term = (K[i] - 1.0) / (1.0 + beta * (K[i] - 1.0))
            value, fall = value + z[i] * term, fall + z[i] * term * term
        low, high = (beta, high) if value > 0.0 else (low, beta)
        # Newton's step on the sum times the distance to its nearest pole, which is nearly straight.
        step = value / (fall - value / (beta + 1.0 / (largest - 1.0)))
        beta += step
        if abs(step) <= 1e-9 * beta or abs(value) < 1e-16:
            break
        if not low < beta < high:
            beta = math.sqrt(low * high) if low > 0.0 else 0.5 * high
    total = 0.0
    for i in range(n):
        tie[SPREAD, i] = 1.0 + beta * (K[i] - 1.0)
        tie[MAJOR, i] = z[i] / tie[SPREAD, i]
        total += tie[MAJOR, i] * K[i]
    for i in range(n):
        tie[MINOR, i] = tie[MAJOR, i] * K[i] / total
    return beta


@leaf
def _linearize(tie: Floats, beta: float, by_n: Floats, coupling: float, system: Floats) -> None:
    """The Jacobian by (u, β). A `coupling` of 1 gives Newton's method, and one of 0 successive substitution."""
    n = tie.shape[1]
    for i in range(n + 1):
        system[i, n] = 0.0
    for k in range(n):
        per_t = 1.0 / tie[SPREAD, k]
        growth = (tie[RATIO, k] - 1.0) * per_t
        for i in range(n):
            major, minor = coupling * by_n[MAJOR, i, k] * tie[MAJOR, k], coupling * by_n[MINOR, i, k] * tie[MINOR, k]
            system[i, k] = (minor * (1.0 - beta) + major * beta * tie[RATIO, k]) * per_t
            system[i, n] += (major - minor) * growth
        system[k, k] += 1.0
        system[n, k] = tie[MINOR, k] * per_t
        system[n, n] -= (tie[MINOR, k] - tie[MAJOR, k]) * growth


@leaf
def _equilibrate(
    liquid: Floats, T: float, P: float, z: Floats, tie: Floats, by_T: Floats, by_n: Floats
) -> tuple[float, float]:
    """From the ratios in `tie` to the tie line through z. Returns β, or 0 for one liquid, and the Gibbs energy.

    Two steps of substitution are followed by Newton's method. A step that raises the Gibbs energy is taken back, and
    the next ones lean toward substitution. `by_T` and `by_n` are left with the derivatives of each layer's ln φ.
    """
    n = z.size
    u, retreat, phi, system = scratch(n), scratch(n), scratch((2, n)), scratch((n + 1, n + 2))
    for i in range(n):
        u[i] = math.log(tie[RATIO, i])
    beta, energy, damping, stride, on_trial = 0.0, math.inf, 0.0, 1.0, False
    for iteration in range(300):
        beta = _rachford_rice(z, u, tie, True)
        for layer in range(2):
            if iteration < 2:
                k_values(liquid, T, P, tie[layer], phi[layer], by_T[layer])
            else:
                k_jacobian(liquid, T, P, tie[layer], phi[layer], by_T[layer], by_n[layer])
        reached, error, apart = 0.0, 0.0, 0.0
        for i in range(n):
            miss = u[i] + math.log(phi[MINOR, i] / phi[MAJOR, i])
            system[i, n + 1], error = -miss, max(error, abs(miss))
            apart += abs(tie[MINOR, i] - tie[MAJOR, i])
            if tie[MAJOR, i] > 0.0:
                reached += z[i] * math.log(tie[MAJOR, i] * phi[MAJOR, i]) + beta * tie[MINOR, i] * miss
        if on_trial and not (beta > 0.0 and reached <= energy + _ROUNDING):
            for i in range(n):
                u[i] = retreat[i]
            damping, on_trial = min(max(8.0 * damping, 0.01), 0.9), False
            continue
        if not apart > 1e-5 or (beta <= 0.0 and error < 1e-6):
            return 0.0, math.inf
        if on_trial:
            damping = 0.25 * damping if damping > 1e-4 else 0.0
        elif reached > energy + _ROUNDING:  # the substitution overshot
            stride = max(0.5 * stride, _LEAST_STRIDE)
        energy, system[n, n + 1] = reached, 0.0
        for i in range(n):
            retreat[i] = u[i] + stride * system[i, n + 1]
        on_trial = iteration >= 2 and beta > 0.0
        if on_trial:
            _linearize(tie, beta, by_n, 1.0 - damping, system)
            on_trial = solve_in_place(system, n + 1, n + 2)
        size = 0.0
        for i in range(n):
            size = max(size, abs(system[i, n + 1]))
        for i in range(n):
            u[i] = u[i] + system[i, n + 1] / max(1.0, 0.2 * size) if on_trial else retreat[i]
        if on_trial and (error < _ROUNDING or (size < 1e-7 and damping == 0.0)):
            return _rachford_rice(z, u, tie, False), energy
    return beta, energy


@leaf
def _differentiate(tie: Floats, beta: float, by_T: Floats, by_n: Floats, changes: Floats) -> bool:
    """See `split` for `changes`."""
    n, causes = tie.shape[1], changes.shape[2]
    system = scratch((n + 1, n + 1 + causes))
    _linearize(tie, beta, by_n, 1.0, system)
    system[n, n + 1] = 0.0
    for i in range(n):
        system[i, n + 1] = by_T[MAJOR, i] - by_T[MINOR, i]
    for j in range(causes - 1):
        for i in range(n):
            system[i, n + 2 + j] = (by_n[MAJOR, i, j] - by_n[MINOR, i, j] * tie[RATIO, j]) / tie[SPREAD, j]
        system[n, n + 2 + j] = (1.0 - tie[RATIO, j]) / tie[SPREAD, j]
    if not solve_in_place(system, n + 1, n + 1 + causes):
        return False
    for c in range(causes):
        dbeta = changes[2, n, c] = system[n, n + 1 + c]
        for i in range(n):
            du, per_t, K = system[i, n + 1 + c], 1.0 / tie[SPREAD, i], tie[RATIO, i]
            fed = per_t if c == i + 1 else 0.0
            changes[2, i, c] = (beta * K * du + (K - 1.0) * dbeta) * per_t
            changes[MAJOR, i, c] = fed - tie[MAJOR, i] * changes[2, i, c]
            changes[MINOR, i, c] = K * fed + tie[MINOR, i] * ((1.0 - beta) * du - (K - 1.0) * dbeta) * per_t
    return True


@leaf
def split(liquid: Floats, gaps: Floats, T: float, P: float, z: Floats, tie: Floats, changes: Floats) -> float:
    """Fill `tie` and return β. With one liquid β is 0, and the minor layer is the nearest to forming, or z itself.

    With two liquids, changes (3, n + 1, causes) gets the derivatives of x′, of x″, and of ln t followed by β.
    The causes are T and then, if there is room, the moles of each component. The fractions are not normalized again.
    """
    n = z.size
    by_T, by_n, third = scratch((2, n)), scratch((2, n, n)), scratch(n)
    for i in range(n):
        tie[MAJOR, i] = z[i]
    total, beta, energy = _likeliest_liquid(liquid, gaps, T, P, tie[:1], tie[RATIO]), 0.0, math.inf
    if total > 1.0 + _ROUNDING:
        (beta, energy), total = _equilibrate(liquid, T, P, z, tie, by_T, by_n), 0.0
    if not beta > 0.0:
        for i in range(n):
            tie[MAJOR, i], tie[MINOR, i] = z[i], z[i] * tie[RATIO, i] / total if total > 0.0 else z[i]
        return 0.0
    if _likeliest_liquid(liquid, gaps, T, P, tie[:2], third) > 1.0 + _DEEPER:
        beta = _exchange_layer(liquid, T, P, z, energy, third, tie, by_T, by_n)
    return beta if _differentiate(tie, beta, by_T, by_n, changes) else math.nan


@leaf
def _exchange_layer(
    liquid: Floats, T: float, P: float, z: Floats, energy: float, third: Floats, tie: Floats, by_T: Floats, by_n: Floats
) -> float:
    """A further liquid, with the ratios `third` to the major layer, lies below the tie line.

    Try it in place of each layer, and keep the pair with the least Gibbs energy. If all three liquids belong to
    the equilibrium, that pair is still unstable, which `liquids.third_liquid` reports.
    """
    n = z.size
    best, first = scratch(n), scratch(n)
    for i in range(n):
        best[i] = first[i] = tie[RATIO, i]
    for kept in range(2):
        for i in range(n):
            tie[RATIO, i] = third[i] if kept == MAJOR else third[i] / first[i]
        beta, reached = _equilibrate(liquid, T, P, z, tie, by_T, by_n)
        if beta > 0.0 and reached < energy:
            energy = reached
            for i in range(n):
                best[i] = tie[RATIO, i]
    for i in range(n):
        tie[RATIO, i] = best[i]
    return _equilibrate(liquid, T, P, z, tie, by_T, by_n)[0]
