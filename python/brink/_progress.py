"""Progress and notes on stderr, for a terminal or a notebook."""

import sys

QUIET_SECONDS = 0.5

# Why the CPU is used needs saying once, and not at every call of a loop.
_notes_given: set[str] = set()


class Reporter:
    def __init__(self, progress: bool | None) -> None:
        self._shows_progress = (sys.stderr.isatty() or "ipykernel" in sys.modules) if progress is None else progress
        self._shows_notes = progress is not False
        self._width = 0

    def show(self, stage: str, share: float, seconds: float) -> None:
        if self._shows_progress and seconds > QUIET_SECONDS:
            done = f"{share:.0%}, {seconds * (1 - share) / share:.0f} s left" if share > 0 else f"{seconds:.0f} s"
            self._write(f"{stage} {done}".strip())

    def note(self, text: str) -> None:
        if self._shows_notes and text not in _notes_given:
            _notes_given.add(text)
            self.erase()
            print(f"brink: note: {text}", file=sys.stderr)

    def erase(self) -> None:
        if self._width:
            self._write("")

    def _write(self, text: str) -> None:
        print(text.ljust(self._width), end="\r", file=sys.stderr, flush=True)
        self._width = len(text)
