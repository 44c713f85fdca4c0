"""Turns Python's arguments into a study and the settings that --set would give."""

import json
import os
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from . import _core

StudyLike = Mapping[str, Any] | str | os.PathLike[str] | None


def _plain(value: Any) -> Any:
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, range) or hasattr(value, "__array__"):
        return np.asarray(value).tolist()
    raise _core.InputError(f"a study cannot hold a {type(value).__name__}; give numbers, text, lists, arrays or dicts")


def _as_json(value: Any, key: str) -> str:
    try:
        return json.dumps(value, default=_plain, ensure_ascii=False, allow_nan=False)
    except _core.InputError as error:
        raise _core.InputError(f"{key}: {error}") from None
    except ValueError:
        raise _core.InputError(f"{key}: a number is NaN or infinite; give finite ones") from None


def _settings(keywords: Mapping[str, Any]) -> Iterator[str]:
    study_keys = _core.facts()[1]
    for key, value in keywords.items():
        text = _as_json(value, key)
        if key not in study_keys:
            is_axis = "count" in value if isinstance(value, Mapping) else text.startswith("[") and text[1] != "{"
            yield f"{'sweep.' if is_axis else ''}{key}={text}"
        elif isinstance(value, Mapping) and key not in ("model", "sweep"):
            yield from (f"{key}.{inner}={_as_json(item, key)}" for inner, item in value.items())
        else:
            yield f"{key}={text}"


def read_study(study: StudyLike, keywords: Mapping[str, Any]) -> tuple[bytes, bool, list[bytes]]:
    rest = dict(keywords)
    if study is None:
        study = {"model": rest.pop("model", None)}
    # New axes come first, so that they replace the study's and not those given as keywords.
    settings = [text.encode() for text in _settings(dict(sorted(rest.items(), key=lambda item: item[0] != "sweep")))]
    if isinstance(study, Mapping):
        return _as_json(study, "study").encode(), True, settings
    is_text = isinstance(study, str) and ("=" in study or "\n" in study) and not os.path.exists(study)
    return str(study).encode() if is_text else os.fsencode(study), is_text, settings
