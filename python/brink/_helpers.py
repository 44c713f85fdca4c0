"""Tells the library of the programs that pip brought along."""

import importlib.util
import os
import sys
from pathlib import Path


def announce() -> None:
    zig = importlib.util.find_spec("ziglang")
    if zig is not None and zig.origin is not None:
        os.environ.setdefault("BRINK_ZIG", str(Path(zig.origin).parent / "zig"))
    os.environ.setdefault("BRINK_PYTHON", sys.executable)
