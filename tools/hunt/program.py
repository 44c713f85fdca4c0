"""Runs brink on a study, and reads what it wrote."""

import csv
import json
import os
import re
import resource
import shutil
import signal
import subprocess
from dataclasses import dataclass
from pathlib import Path

Row = dict[str, str]

# brink's limit is on CPU time, which a busy machine does not stretch. This one catches a run that hangs.
WALL_TIME_FACTOR = 20


class RunFailed(Exception):
    def __init__(self, kind: str, detail: str) -> None:
        super().__init__(" ".join(detail.split())[:400])
        self.kind = kind


@dataclass(frozen=True)
class Results:
    folder: Path
    messages: str

    def table(self, name: str) -> list[Row]:
        with (self.folder / name).open(encoding="utf-8", newline="") as file:
            return list(csv.DictReader(file))

    @property
    def warnings(self) -> list[str]:
        return list(json.loads((self.folder / "run.json").read_text(encoding="utf-8"))["run"].get("warnings", []))

    def first_nan(self) -> str | None:
        texts = [self.messages, *(path.read_text(encoding="utf-8") for path in sorted(self.folder.glob("*.csv")))]
        lines = (line for text in texts if "nan" in text.lower() for line in text.splitlines())
        return next((line.strip() for line in lines if re.search(r"\bnan\b", line, re.IGNORECASE)), None)


def run_brink(brink: Path, command: str, study: Path, seconds: int) -> Results:
    out = study.parent / "results"
    shutil.rmtree(out, ignore_errors=True)  # A checkpoint there would be resumed.
    arguments = [str(brink), command, str(study), "--out", str(out), "--threads", "1", "--figures", "none"]
    log = study.parent / "brink.log"
    with log.open("w") as file:
        process = subprocess.Popen(arguments, stdin=subprocess.DEVNULL, stdout=file, stderr=file, text=True)
    resource.prlimit(process.pid, resource.RLIMIT_CORE, (0, 0))
    resource.prlimit(process.pid, resource.RLIMIT_CPU, (seconds, seconds + 1))
    try:
        status = process.wait(WALL_TIME_FACTOR * seconds)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()
        raise RunFailed("time-out", f"no end after {WALL_TIME_FACTOR * seconds} s") from None
    messages = log.read_text(encoding="utf-8", errors="replace").replace(str(study.parent) + os.sep, "")
    if status == -signal.SIGXCPU:
        raise RunFailed("time-out", f"no end after {seconds} s of CPU time")
    if status == 2:
        raise RunFailed("refusal", messages[-400:])
    if status != 0:
        # Status 1 is for a fault of the machine, so on a sound one it marks an internal message.
        raise RunFailed("crash" if status < 0 else "internal message", f"status {status}: {messages[-380:]}")
    return Results(out, messages)
