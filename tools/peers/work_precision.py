"""Draws error against time on a 4 x 4 map of holling2, for each of brink's schemes and for diffrax."""

import sys
import time

import diffrax
import jax
import jax.numpy as jnp
import matplotlib.pyplot as plt
import numpy as np
from maps import END, Map, brink_map, intensities
from with_jax import Array, rates

COUNT = 4
ASKED = {
    "second-order": (0.016, 0.008, 0.004, 0.002, 0.001, 0.0005),
    "log-milstein": (0.016, 0.008, 0.004, 0.002),
    "milstein": (0.016, 0.008, 0.004, 0.002),
    "euler": (0.016, 0.008, 0.004, 0.002),
}

Curve = list[tuple[float, float]]  # seconds and error


def diffrax_map(solver: str, step: float, paths: int) -> Map:
    """In logarithms the noise is additive, which gives both Heun and ShARK weak order 2."""
    sigma1, sigma2 = np.repeat(intensities(COUNT), COUNT)[:, None], np.tile(intensities(COUNT), COUNT)[:, None]

    # One system holds all points and paths, so that a draw serves every point.
    class SharedNoise(diffrax.ControlTerm):  # type: ignore[misc]
        def vf(self, t: Array, y: Array, args: None) -> Array:
            return jnp.ones(())

        def prod(self, vf: Array, control: Array) -> Array:
            dw = jax.lax.optimization_barrier(vf * control)
            return jnp.stack([sigma1 * dw[0], sigma2 * dw[1], jnp.zeros((COUNT**2, paths))])

        def vf_prod(self, t: Array, y: Array, args: None, control: Array) -> Array:
            return self.prod(self.vf(t, y, args), control)

    def drift(t: Array, y: Array, args: None) -> Array:
        drift_u, drift_v, _, predators, _ = rates(y[0], y[1], sigma1, sigma2)
        return jnp.stack([drift_u, drift_v, predators])

    def solve(key: Array) -> Array:
        area = diffrax.SpaceTimeLevyArea if solver == "ShARK" else diffrax.BrownianIncrement
        noise = SharedNoise(lambda t, y, args: y, diffrax.UnsafeBrownianPath((2, paths), key, levy_area=area))
        terms, start = diffrax.MultiTerm(diffrax.ODETerm(drift), noise), jnp.zeros((3, COUNT**2, paths))
        method, adjoint = getattr(diffrax, solver)(), diffrax.ForwardMode()
        return diffrax.diffeqsolve(terms, method, 0.0, END, step, start, adjoint=adjoint).ys[0, 2] / END

    compiled = jax.jit(solve).lower(jax.random.key(0)).compile()
    began = time.perf_counter()
    means = np.asarray(compiled(jax.random.key(paths)), dtype=np.float64)
    seconds = time.perf_counter() - began
    return Map(means.mean(axis=1), means.std(axis=1) / np.sqrt(paths), seconds)


def best_of(trials: Curve) -> Curve:
    front: Curve = []
    for seconds, error in sorted(trials):
        if not front or error < 0.8 * front[-1][1]:
            front.append((seconds, error))
    return front


def main(program: str, picture: str) -> None:
    truth = brink_map(program, "holling2", COUNT, accuracy={"y_mean": 0.00025}, seed=2)
    curves: dict[str, Curve] = {}
    for scheme, errors in ASKED.items():
        maps = [brink_map(program, "holling2", COUNT, scheme=scheme, accuracy={"y_mean": error}) for error in errors]
        curves[f"brink, {scheme}"] = [(one.seconds, one.worst_error(truth)) for one in maps]
    for solver, step in (("Heun", 0.25), ("ShARK", 0.5)):
        maps = [diffrax_map(solver, step, paths) for paths in (256, 1024, 4096, 16384, 65536)]
        curves[f"diffrax, {solver}"] = best_of([(one.seconds, one.worst_error(truth)) for one in maps])

    figure, axes = plt.subplots(figsize=(6.4, 4.2), layout="constrained")
    for (label, curve), marker in zip(curves.items(), "os^vDX", strict=True):
        print(f"{label:22}", "  ".join(f"{error:.2g} in {seconds:.2g} s" for seconds, error in curve))
        line = "--" if "diffrax" in label else "-"
        axes.loglog(*zip(*curve, strict=True), marker=marker, linestyle=line, label=label)
    axes.set(xlabel="seconds, without compiling", ylabel="error of y_mean at the worst point")
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(picture, dpi=110)


if __name__ == "__main__":
    main(*sys.argv[1:3])
