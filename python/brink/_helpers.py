"""Tells the library of the programs and libraries that pip brought along."""

import importlib.util
import os
import sys
from pathlib import Path


def announce() -> None:
    zig = importlib.util.find_spec("ziglang")
    if zig is not None and zig.origin is not None:
        os.environ.setdefault("BRINK_ZIG", str(Path(zig.origin).parent / "zig"))
    # NVIDIA's wheels may lie in any folder that Python imports from, and in several.
    wheels = [str(Path(folder, "nvidia")) for folder in sys.path if Path(folder).is_absolute()]
    os.environ.setdefault("BRINK_NVIDIA", os.pathsep.join(wheels))
    os.environ.setdefault("BRINK_PYTHON", sys.executable)
