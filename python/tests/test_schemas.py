"""Holds the JSON Schemas against the shipped files, and against the program's own reader."""

import json
import re
import subprocess
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pytest
from jsonschema import Draft202012Validator
from referencing import Registry, Resource

ROOT = Path(__file__).resolve().parents[2]


def load(path: Path) -> Any:
    return json.loads(path.read_text(encoding="utf-8"))


SCHEMAS = {path.name: load(path) for path in ROOT.glob("schemas/*.json")}
REGISTRY = Registry().with_resources((name, Resource.from_contents(schema)) for name, schema in SCHEMAS.items())
MODEL = SCHEMAS["model.schema.json"]
STUDY = SCHEMAS["study.schema.json"]
STUDY_KEYS = STUDY["$defs"]["study"]["properties"]

LOGISTIC = {"parameters": {"r": 1}, "equations": ["dx = x*(r - x)*dt + 0.1*x*dB"], "initial": {"x": 1}}
SEARCH = {"parameter": "r", "from": 0, "to": 1}
GENERATOR = {"generator": [[-1, 1], ["r", "-r"]]}
JUMP = {"rate": "r", "compensated": False}
JUMPING = LOGISTIC | {"equations": ["dx = x*(r - x)*dt + u*x*dN"]}
IMPULSE = {"every": 1, "set": {"x": "x/2"}}
CONDITION = {"name": "A", "require": ["r > 0"], "implies": "x persists"}


def model(**keys: Any) -> dict[str, Any]:
    return LOGISTIC | keys


def study(**keys: Any) -> dict[str, Any]:
    return {"model": LOGISTIC} | keys


def marked(**law: Any) -> dict[str, Any]:
    return JUMPING | {"jumps": {"dN": JUMP | {"marks": {"u": law}}}}


GOOD = [
    marked(uniform=["-r/2", 0]),
    marked(exponential=0.1),
    marked(values=[-0.5, 0.1], weights=[1, "r"]),
    model(impulses=[IMPULSE | {"first": 0.5}, {"at": [1, 2], "set": {"x": 1}}, {"when": "x > 2", "set": {"x": 1}}]),
    model(equations=["dx = x*(r - x(t - 1))*dt"], history={"x": "exp(t)"}),
    study(impulses=[IMPULSE]),
    study(extinction_threshold={"x": 0.1}, extinction="absorb"),
    {"model": "catastrophes", "jumps": {"dN": {"compensated": True}}},
    model(),
    model(format=1, title="A", source="B", calculus="stratonovich", signed=["x"]),
    model(equations=["h = r*x", "dx = h*dt"], observe=["h"]),
    model(parameters={"r": 1, "s": {"by_regime": [1, "2*r"]}}, switching=GENERATOR | {"start": 2}),
    model(switching=GENERATOR | {"start": "stationary"}),
    model(initial={"x": {"by_patch": [1, 2]}}, patches={"count": 2, "dispersal": {"x": [[0, 1], ["r", 0]]}}),
    model(patches={"count": 3, "migration": {"x": {"ring": "r"}}}),
    model(quantities=["half = r/2"], conditions=[CONDITION | {"source": "B"}]),
    {"model": "holling2", "$schema": "study.schema.json"},
    {"model": "leslie-gower", "switching": {"start": 1}},
    {"model": "patches", "patches": {"dispersal": {"x": {"all": 1}}}},
    study(parameters={"r": 2}, initial={"x": "r/2"}, time={"end": 10, "step": 0.1, "burn_in": 0}),
    study(paths=1e4, seed=2**64 - 1, extinction_threshold=0, precision="double", scheme="milstein", levy_areas=True),
    study(accuracy=0.01, scheme="second-order"),
    study(accuracy={"x_mean": 0.01, "averages": 0.1, "budget": 1e8}),
    study(sweep={"r": [1, 2]}),
    study(sweep={"r": {"from": 0.1, "to": 1, "count": 3, "log": True}}),
    study(invaders=["x"], boundary=SEARCH | {"tolerance": 0.1, "scan": 3, "budget": 1e6}),
    study(boundary=SEARCH | {"risk": 0.05, "species": "x"}),
    study(optimize=SEARCH | {"maximize": "x"}),
    {"model": "holling2", "simulate": {"show": [0, 7], "records": 10, "bins": 2, "pair": ["y", "x"], "log": True}},
]
BAD = [
    [],
    {},
    {"equations": LOGISTIC["equations"]},
    JUMPING | {"jumps": {"dN": {"compensated": False, "marks": {"u": {"exponential": 1}}}}},
    marked(uniform=[0]),
    marked(uniform=[0, 1], exponential=1),
    marked(exponential=1, weights=[1]),
    model(impulses=[{"every": 1}]),
    model(impulses=[IMPULSE | {"at": [1]}]),
    model(impulses=[{"at": [1], "first": 1, "set": {"x": 1}}]),
    model(format=2),
    model(paths=10),
    model(initial={}),
    model(equations=[]),
    model(equations=["x*dt"]),
    model(parameters={"r": [1, 2]}),
    model(parameters={"r": 1, "2r": 2}),
    model(parameters={"r": {"by_regime": [1, 2], "by_patch": [1, 2]}}),
    model(calculus="other"),
    model(signed=["x", "x"]),
    model(switching={"start": 1}),
    model(switching=GENERATOR | {"start": 0}),
    model(patches={"dispersal": {"x": {"ring": 1}}}),
    model(patches={"count": 2, "dispersal": {"x": {"star": 1}}}),
    model(conditions=[CONDITION | {"require": []}]),
    model(conditions=[CONDITION | {"require": ["r"]}]),
    model(conditions=[{"name": "A", "require": ["r > 0"]}]),
    study(model=3),
    study(model={"initial": {"x": 1}}),
    study(time={"end": 0}),
    study(time={"burn_in": -1}),
    study(paths=0),
    study(paths=1.5),
    study(seed=-1),
    study(extinction_threshold=-1),
    study(extinction_threshold={"x": -1}),
    study(extinction="vanish"),
    study(precision="half"),
    study(scheme="heun"),
    study(levy_areas=1),
    study(accuracy=0),
    study(accuracy={}),
    study(sweep={"r": []}),
    study(sweep={"r": {"from": 0, "to": 1}}),
    study(sweep={"r": {"from": 0, "to": 1, "count": 3, "log": True}}),
    study(invaders=[]),
    study(boundary={"from": 0, "to": 1}),
    study(boundary=SEARCH | {"tolerance": 0}),
    study(boundary=SEARCH | {"scan": 2}),
    study(boundary=SEARCH | {"risk": 5}),
    study(boundary=SEARCH | {"species": "x"}),
    study(boundary=SEARCH | {"maximize": "x"}),
    study(optimize=SEARCH),
    study(optimize=SEARCH | {"maximize": "x", "risk": 0.05}),
    study(simulate={"bins": 1}),
    study(simulate={"pair": ["x"]}),
]

# A document with an unknown key in one of its objects, and the keys that the schema allows there.
UNKNOWN = {"unheard_of": 1}
OBJECTS = {
    "model": (model(**UNKNOWN), MODEL["properties"]),
    "switching": (model(switching=UNKNOWN), MODEL["$defs"]["switching"]["properties"]),
    "patches": (model(patches=UNKNOWN), MODEL["$defs"]["patches"]["properties"]),
    "jump": (model(jumps={"dN": UNKNOWN}), MODEL["$defs"]["jump"]["properties"]),
    "mark": (marked(**UNKNOWN), MODEL["$defs"]["mark"]["properties"]),
    "impulse": (model(impulses=[UNKNOWN]), MODEL["$defs"]["impulse"]["properties"]),
    "condition": (model(conditions=[UNKNOWN]), MODEL["$defs"]["condition"]["properties"]),
    "study": (study(**UNKNOWN), STUDY_KEYS),
    "time": (study(time=UNKNOWN), STUDY["$defs"]["time"]["properties"]),
    "axis": (study(sweep={"r": UNKNOWN}), STUDY["$defs"]["axis"]["anyOf"][1]["properties"]),
    "simulate": (study(simulate=UNKNOWN), STUDY["$defs"]["simulate"]["properties"]),
    **{
        key: (study(**{key: UNKNOWN}), STUDY["$defs"]["search"]["properties"] | STUDY_KEYS[key]["properties"])
        for key in ("boundary", "optimize")
    },
}


def faults(document: Any, schema: dict[str, Any] = STUDY) -> list[str]:
    return [error.message for error in Draft202012Validator(schema, registry=REGISTRY).iter_errors(document)]


def brink(command: str, document: Any, folder: Path, *flags: str) -> subprocess.CompletedProcess[str]:
    (folder / "input.json").write_text(json.dumps(document), encoding="utf-8")
    arguments = ["brink", command, "input.json", *flags]
    return subprocess.run(arguments, cwd=folder, capture_output=True, text=True, check=False)


def record_of(document: Any, folder: Path, *flags: str) -> Any:
    result = brink("sweep", document, folder, "--out", "out", *flags)
    assert result.returncode == 0, result.stderr
    return load(folder / "out/run.json")


def defaults_and_values(properties: dict[str, Any], record: dict[str, Any]) -> Iterator[tuple[Any, Any]]:
    for key, value in record.items():
        if "default" in properties[key]:
            yield properties[key]["default"], value


@pytest.mark.parametrize("name", sorted(SCHEMAS))
def test_schema_is_well_formed(name: str) -> None:
    Draft202012Validator.check_schema(SCHEMAS[name])


@pytest.mark.parametrize("path", sorted(ROOT.glob("models/*.json")), ids=lambda path: path.stem)
def test_shipped_model_and_its_record_validate(path: Path, tmp_path: Path) -> None:
    assert faults(load(path), MODEL) == []
    assert faults(load(path)) == []
    assert faults(record_of(load(path), tmp_path, "--backend", "reference", "--set", "paths=1")) == []


@pytest.mark.parametrize("path", sorted(ROOT.glob("examples/*/*.json")), ids=lambda p: f"{p.parent.name}/{p.stem}")
def test_example_validates(path: Path) -> None:
    assert faults(load(path)) == []


@pytest.mark.parametrize("kind", ["study", "model"])
def test_starter_files_validate_and_lead_an_editor_to_their_schema(kind: str, tmp_path: Path) -> None:
    subprocess.run(["brink", "init", "--out", "new"], cwd=tmp_path, check=True)
    document = load(tmp_path / "new" / f"{kind}.json")
    assert faults(document) == []
    assert load(tmp_path / "new" / document["$schema"]) == load(ROOT / "schemas" / f"{kind}.schema.json")


def test_defaults_are_the_readers(tmp_path: Path) -> None:
    record = record_of(study(boundary=SEARCH), tmp_path, "--backend", "cpu")
    assert faults(record) == []
    pairs = [*defaults_and_values(STUDY_KEYS, record), *defaults_and_values(MODEL["properties"], record["model"])]
    for key in ("time", "simulate", "boundary"):
        pairs += defaults_and_values(OBJECTS[key][1], record[key])
    assert pairs
    assert [default for default, _ in pairs] == [value for _, value in pairs]


@pytest.mark.parametrize("name", OBJECTS)
def test_keys_are_the_readers_and_in_the_reference(name: str, tmp_path: Path) -> None:
    document, keys = OBJECTS[name]
    listed = re.search(r"Keys here: (.*)\.", brink("explain", document, tmp_path).stderr)
    assert listed
    assert set(listed[1].split(", ")) == set(keys)
    assert faults(document)
    reference = (ROOT / "docs/reference.md").read_text(encoding="utf-8")
    assert [key for key in keys if not re.search(rf'[`."]{re.escape(key)}[`."]', reference)] == []


@pytest.mark.parametrize("document", GOOD)
def test_both_accept(document: Any, tmp_path: Path) -> None:
    assert faults(document) == []
    result = brink("explain", document, tmp_path)
    assert result.returncode == 0, result.stderr


@pytest.mark.parametrize("document", BAD)
def test_both_refuse(document: Any, tmp_path: Path) -> None:
    assert faults(document)
    assert brink("explain", document, tmp_path).returncode == 2
