"""Times JAX and brink on the same GPU, and checks that their answers agree.

The runs have more paths than on a CPU, so that both fill the device. Compile time is left out on both sides.
"""

import dataclasses
import os
import sys

from compare import time_brink, time_run
from problem import SHAPES

TIMES_THE_PATHS = {"point": 256, "16 x 16": 64}


def main(program: str) -> int:
    # JAX would otherwise take most of the memory, and leave brink none.
    os.environ.setdefault("XLA_PYTHON_CLIENT_PREALLOCATE", "false")
    import jax
    import with_jax

    if jax.default_backend() != "gpu":
        print("on_gpu: JAX finds no GPU. With one, run: build/peers/bin/pip install 'jax[cuda13]'", file=sys.stderr)
        return 1
    print(jax.devices()[0].device_kind)
    print(f"{'Shape':8} {'Peer':9} {'M/s':>9} {'brink':>9} {'Ratio':>6}  Answer")
    all_agree = True
    for small in SHAPES:
        shape = dataclasses.replace(small, paths=small.paths * TIMES_THE_PATHS[small.name])
        for name, prepare in (("JAX scan", with_jax.scan), ("diffrax", with_jax.with_diffrax)):
            run = prepare(shape)
            run(0)
            peer = time_run(run, shape, 1)
            ours = time_brink(program, shape, 1, "cuda")
            agrees = peer.agrees_with(ours)
            all_agree &= agrees
            print(
                f"{shape.name:8} {name:9} {peer.rate / 1e6:9.0f} {ours.rate / 1e6:9.0f} "
                f"{ours.rate / peer.rate:5.1f}x  {'agrees' if agrees else 'WRONG'}",
                flush=True,
            )
    return 0 if all_agree else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
