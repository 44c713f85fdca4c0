from collections.abc import Callable

class InputError(ValueError): ...
class RunError(RuntimeError): ...

# Its name, whether it is of integers, and its texts or the bytes of its doubles.
_Column = tuple[str, bool, list[str] | bytes]
# The tables; the figures' names and JSON; warnings, summary, run.json and methods.md.
_Result = tuple[list[tuple[str, list[_Column]]], list[tuple[str, str]], list[str], str, str, str]

def facts() -> tuple[str, list[str], list[tuple[str, str]]]:
    """The version, the keys of a study, and the shipped models' names and files."""

def run(
    command: str,
    study: tuple[bytes, bool, list[bytes]],  # its path or text, whether that is text, and the settings
    backend: str,
    threads: int,
    out: bytes,
    overwrite: bool,
    figures: list[bytes],
    listener: Callable[[str, bytes, float, float], None],  # progress, warning or note; text; share; seconds
    /,
) -> _Result: ...
