"""A JAX scan, and diffrax. In logarithms the noise is additive, so Euler's scheme there is log-Milstein."""

from typing import Any

import diffrax
import jax
import jax.numpy as jnp
import numpy as np
from problem import ALPHA, BETA, LOG_THRESHOLD, STEP, STEPS, A, B, E, K, Run, Shape

Array = Any


def rates(u: Array, v: Array, sigma1: Array, sigma2: Array) -> tuple[Array, ...]:
    """The drifts of log x and log y, and the three quantities to average."""
    x, y = jnp.exp(u), jnp.exp(v)
    share = ALPHA / (1 + BETA * x)
    return A - sigma1**2 / 2 - B * x - share * y, K * share * x - E - sigma2**2 / 2, x, y, share * x


def scan(shape: Shape) -> Run:
    sigma1, sigma2 = (sigma[:, None] for sigma in shape.intensities())

    def step(state: tuple[Array, ...], key: Array) -> tuple[tuple[Array, ...], None]:
        u, v, sum_x, sum_y, sum_intake, lowest_u, lowest_v = state
        # The barrier keeps XLA from drawing the noise again for each point.
        dw = jax.lax.optimization_barrier(jax.random.normal(key, (2, shape.paths)) * np.sqrt(STEP))
        drift_u, drift_v, x, y, intake = rates(u, v, sigma1, sigma2)
        u, v = u + drift_u * STEP + sigma1 * dw[0], v + drift_v * STEP + sigma2 * dw[1]
        sums = (sum_x + x, sum_y + y, sum_intake + intake)
        return (u, v, *sums, jnp.minimum(lowest_u, u), jnp.minimum(lowest_v, v)), None

    def solve(key: Array) -> tuple[Array, ...]:
        zeros = jnp.zeros((len(sigma1), shape.paths), dtype=jnp.float32)
        end = jax.lax.scan(step, (zeros,) * 7, jax.random.split(key, STEPS))[0]
        return end[2] / STEPS, end[3], end[4], end[5] <= LOG_THRESHOLD, end[6] <= LOG_THRESHOLD

    compiled = jax.jit(solve)
    return lambda seed: np.asarray(compiled(jax.random.key(seed))[0])


def with_diffrax(shape: Shape) -> Run:
    sigma1, sigma2 = (sigma[:, None] for sigma in shape.intensities())

    # One system holds all points and paths, so that a draw serves every point.
    class SharedNoise(diffrax.ControlTerm):  # type: ignore[misc]
        def vf_prod(self, t: Array, y: Array, args: None, control: Array) -> tuple[Array, ...]:
            dw = jax.lax.optimization_barrier(control)
            zeros = jnp.zeros_like(y[0])
            return sigma1 * dw[0], sigma2 * dw[1], zeros, zeros, zeros

    def solve(key: Array) -> Array:
        zeros = jnp.zeros((len(sigma1), shape.paths), dtype=jnp.float32)
        drift = diffrax.ODETerm(lambda t, y, args: rates(y[0], y[1], sigma1, sigma2))
        noise = SharedNoise(lambda t, y, args: y, diffrax.UnsafeBrownianPath((2, shape.paths), key))
        end = float(STEPS * STEP)
        terms, solver, adjoint = diffrax.MultiTerm(drift, noise), diffrax.Euler(), diffrax.ForwardMode()
        solution = diffrax.diffeqsolve(terms, solver, 0.0, end, STEP, (zeros,) * 5, adjoint=adjoint)
        return solution.ys[2][0] / end, solution.ys[3], solution.ys[4]

    compiled = jax.jit(solve)
    return lambda seed: np.asarray(compiled(jax.random.key(seed))[0])
