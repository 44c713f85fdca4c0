"""A line of progress on stderr, for a terminal or a notebook."""

import sys

from . import _core

QUIET_SECONDS = 0.5


class ProgressLine:
    def __init__(self, wanted: bool | None) -> None:
        self._is_wanted = (sys.stderr.isatty() or "ipykernel" in sys.modules) if wanted is None else wanted
        self._width = 0

    def __call__(self, progress: _core.Progress) -> None:
        if self._is_wanted and progress.seconds > QUIET_SECONDS and progress.share > 0:
            left = progress.seconds * (1 - progress.share) / progress.share
            self._write(f"{progress.stage} {progress.share:.0%}, {left:.0f} s left".strip())

    def erase(self) -> None:
        if self._width:
            self._write("")

    def _write(self, text: str) -> None:
        print(text.ljust(self._width), end="\r", file=sys.stderr, flush=True)
        self._width = len(text)
