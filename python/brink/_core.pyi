import os
from collections.abc import Callable

class InputError(ValueError): ...
class RunError(RuntimeError): ...

class Curve:
    label: str
    x: list[float]
    y: list[float]
    style: int  # solid, thin, dashed, markers
    colour: int

class Band:
    label: str
    x: list[float]
    low: list[float]
    high: list[float]
    colour: int

class Stripes:
    label: str
    starts: list[float]
    ends: list[float]
    shade: int

class HeatMap:
    label: str
    x: list[float]
    y: list[float]
    z: list[float]
    is_share: bool
    diverges: bool

class Region:
    label: str
    x: list[float]
    y: list[float]
    colour: int

class Note:
    text: str
    x: float
    y: float

class PlotAxis:
    label: str
    logarithmic: bool
    low: float | None
    high: float | None
    is_hidden: bool

class Panel:
    title: str
    x: PlotAxis
    y: PlotAxis
    map: HeatMap | None
    stripes: list[Stripes]
    bands: list[Band]
    curves: list[Curve]
    regions: list[Region]
    notes: list[Note]

class Figure:
    name: str
    title: str
    columns: int
    panels: list[Panel]

class Column:
    name: str
    is_text: bool
    is_integer: bool
    texts: list[str]
    doubles: bytes

class Table:
    name: str
    columns: list[Column]

class Result:
    tables: list[Table]
    figures: list[Figure]
    warnings: list[str]
    summary: str
    record: str
    methods: str

class Progress:
    stage: str
    share: float
    seconds: float

class Study:
    @staticmethod
    def load(source: str | os.PathLike[str], settings: list[str], /) -> Study: ...
    @staticmethod
    def parse(json: str, settings: list[str], folder: str, name: str, /) -> Study: ...

class ShippedModel:
    name: str
    text: str

def shipped_models() -> list[ShippedModel]: ...
def study_keys() -> list[str]: ...
def version() -> str: ...
def explain(study: Study, /) -> Result: ...
def run(
    command: str,
    study: Study,
    backend: str,
    threads: int,
    out: str | os.PathLike[str] | None,
    overwrite: bool,
    on_progress: Callable[[Progress], None],
    on_warning: Callable[[str], None],
    on_note: Callable[[str], None],
    /,
) -> Result: ...
def latex(study: Study, /) -> str: ...
def typeset(label: str, /) -> str: ...
