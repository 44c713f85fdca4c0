"""Numba, with noise drawn by NumPy in tiles that serve all points, and an inner loop over paths that vectorises."""

from collections.abc import Callable

import numba
import numpy as np
from problem import ALPHA, BETA, LOG_THRESHOLD, STEP, STEPS, A, B, E, Floats, K, Run, Shape

TILE_STEPS = 20
TILE_PATHS = 128
ONE, HALF = np.float32(1), np.float32(0.5)


def advance_logarithms(state: Floats, z: Floats, sigma1: Floats, sigma2: Floats, first_step: int) -> None:
    root = np.sqrt(STEP)
    for point in range(len(sigma1)):
        s1, s2 = sigma1[point], sigma2[point]
        u, v, sum_x, sum_y = state[point, 0], state[point, 1], state[point, 2], state[point, 3]
        sum_intake, touched_x, touched_y = state[point, 4], state[point, 5], state[point, 6]
        for n in range(TILE_STEPS):
            now = np.float32(first_step + n + 1)
            for path in range(TILE_PATHS):
                x, y = np.exp(u[path]), np.exp(v[path])
                share = ALPHA / (ONE + BETA * x)
                sum_x[path] += x
                sum_y[path] += y
                sum_intake[path] += share * x
                u[path] += (A - HALF * s1 * s1 - B * x - share * y) * STEP + s1 * root * z[n, 0, path]
                v[path] += (K * share * x - E - HALF * s2 * s2) * STEP + s2 * root * z[n, 1, path]
                touched_x[path] = now if touched_x[path] == 0 and u[path] <= LOG_THRESHOLD else touched_x[path]
                touched_y[path] = now if touched_y[path] == 0 and v[path] <= LOG_THRESHOLD else touched_y[path]


def advance_plainly(state: Floats, z: Floats, sigma1: Floats, sigma2: Floats, first_step: int) -> None:
    root = np.sqrt(STEP)
    for point in range(len(sigma1)):
        s1, s2 = sigma1[point], sigma2[point]
        xs, ys, sum_x, sum_y = state[point, 0], state[point, 1], state[point, 2], state[point, 3]
        if first_step == 0:
            xs[:] = 1
            ys[:] = 1
        for n in range(TILE_STEPS):
            z1, z2 = z[n, 0], z[n, 1]
            for path in range(len(xs)):
                x, y = xs[path], ys[path]
                w1, w2 = s1 * root * z1[path], s2 * root * z2[path]
                share = ALPHA / (ONE + BETA * x)
                sum_x[path] += x
                sum_y[path] += y
                xs[path] = x + x * ((A - HALF * s1 * s1 - B * x - share * y) * STEP + w1 + HALF * w1 * w1)
                ys[path] = y + y * ((K * share * x - E - HALF * s2 * s2) * STEP + w2 + HALF * w2 * w2)


def tiled(shape: Shape, advance: Callable[[Floats, Floats, Floats, Floats, int], None]) -> Run:
    compiled = numba.njit(fastmath=True, error_model="numpy")(advance)
    sigma1, sigma2 = shape.intensities()

    def run(seed: int) -> Floats:
        random = np.random.Generator(np.random.SFC64(seed))
        z = np.empty((TILE_STEPS, 2, TILE_PATHS), dtype=np.float32)
        means = []
        for _ in range(shape.paths // TILE_PATHS):
            state = np.zeros((len(sigma1), 7, TILE_PATHS), dtype=np.float32)
            for first_step in range(0, STEPS, TILE_STEPS):
                random.standard_normal(out=z, dtype=np.float32)
                compiled(state, z, sigma1, sigma2, first_step)
            means.append(state[:, 2] / STEPS)
        return np.concatenate(means, axis=1).astype(np.float32)

    return run


def log_milstein(shape: Shape) -> Run:
    return tiled(shape, advance_logarithms)


def plain_milstein(shape: Shape) -> Run:
    return tiled(shape, advance_plainly)
