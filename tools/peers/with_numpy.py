"""NumPy over paths, with one draw for all points."""

import numpy as np
from problem import ALPHA, BETA, LOG_THRESHOLD, STEP, STEPS, A, B, E, Floats, K, Run, Shape


def log_milstein(shape: Shape) -> Run:
    sigma1, sigma2 = (sigma[:, None] for sigma in shape.intensities())
    size = (len(sigma1), shape.paths)
    growth1, growth2 = A - sigma1**2 / 2, -E - sigma2**2 / 2
    noise1, noise2 = sigma1 * np.sqrt(STEP), sigma2 * np.sqrt(STEP)

    def run(seed: int) -> Floats:
        random = np.random.Generator(np.random.SFC64(seed))
        u, v, sum_x, sum_y, sum_intake, lowest_u, lowest_v = np.zeros((7, *size), dtype=np.float32)
        for _ in range(STEPS):
            z = random.standard_normal((2, shape.paths), dtype=np.float32)
            x, y = np.exp(u), np.exp(v)
            share = ALPHA / (1 + BETA * x)
            intake = share * x
            sum_x += x
            sum_y += y
            sum_intake += intake
            u += (growth1 - B * x - share * y) * STEP + noise1 * z[0]
            v += (growth2 + K * intake) * STEP + noise2 * z[1]
            np.minimum(lowest_u, u, out=lowest_u)
            np.minimum(lowest_v, v, out=lowest_v)
        np.count_nonzero((lowest_u <= LOG_THRESHOLD) | (lowest_v <= LOG_THRESHOLD))
        return np.asarray(sum_x / STEPS, dtype=np.float32)

    return run
