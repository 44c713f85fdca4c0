"""The `brink` command, which is the C++ program that the package carries."""

import os
import sys
from pathlib import Path


def main() -> None:
    os.execv(Path(__file__).parent / "bin" / "brink", ["brink", *sys.argv[1:]])
