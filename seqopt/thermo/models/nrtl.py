"""NRTL (Renon and Prausnitz, 1968).

    τ_ij = a + b/T + e·ln T + f·T      α_ij = c + d·(T − 273.15)      G = exp(−α·τ)
    S_j = Σ_k x_k G_kj      r_j = Σ_k x_k G_kj τ_kj / S_j      E_ij = G_ij (τ_ij − r_j) / S_j
    ln γ_i = r_i + Σ_j x_j E_ij

After the vapour pressures come the matrices a, b, c, d, e and f, each by columns.
"""

from __future__ import annotations

import math

from seqopt.thermo.fluid import stack
from seqopt.thermo.models.exponentials import SPARE, exponentiate
from seqopt.thermo.models.raoult import WIDTH, Pointer, apply_raoult


def nrtl(
    p: Pointer, n: int, T: float, P: float, x: Pointer, K: Pointer, dT: Pointer, dn: Pointer, with_dn: int
) -> None:
    per_T, ln_T = 1.0 / T, math.log(T)
    # Stored by columns: entry j·n + i is (i, j). A leading d marks ∂/∂T.
    G, E, dtau, dlnG = stack(n * n + SPARE), stack(n * n), stack(n * n), stack(n * n)
    size = n * n
    for m in range(size):
        at = n * WIDTH + m
        a, b, c, d, e, f = p[at], p[at + size], p[at + 2 * size], p[at + 3 * size], p[at + 4 * size], p[at + 5 * size]
        tau, alpha = a + b * per_T + e * ln_T + f * T, c + d * (T - 273.15)
        dtau[m] = (e - b * per_T) * per_T + f
        dlnG[m] = -alpha * dtau[m] - d * tau
        E[m], G[m] = tau, -alpha * tau
    exponentiate(G, size)
    for j in range(n):
        K[j] = dT[j] = 0.0
    for j in range(n):
        S = dS = r = dr = 0.0
        for i in range(n):
            m = j * n + i
            weight = x[i] * G[m]
            S += weight
            dS += weight * dlnG[m]
            r += weight * E[m]
            dr += weight * (dtau[m] + E[m] * dlnG[m])
        per_S = 1.0 / S
        r *= per_S
        dS *= per_S
        dr = dr * per_S - r * dS
        K[j] += r
        dT[j] += dr
        for i in range(n):
            m = j * n + i
            G[m] *= per_S
            E[m] = G[m] * (E[m] - r)
            K[i] += x[j] * E[m]
            dT[i] += x[j] * (E[m] * (dlnG[m] - dS) + G[m] * (dtau[m] - dr))
    # ∂ln γ_i/∂n_j = E_ij + E_ji − Σ_k x_k (G_ik E_jk + G_jk E_ik) / S_k
    for i in range(n * with_dn):
        for j in range(i + 1):
            total = E[i * n + j] + E[j * n + i]
            for k in range(n):
                if x[k] != 0.0:
                    total -= x[k] * (G[k * n + i] * E[k * n + j] + G[k * n + j] * E[k * n + i])
            dn[i * n + j] = dn[j * n + i] = total
    apply_raoult(p, n, T, ln_T, P, K, dT)
