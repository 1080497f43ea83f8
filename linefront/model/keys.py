"""Tables of keys that users write, in settings and study files, and plain words for their mistakes."""

import difflib
from collections.abc import Iterator, Mapping
from typing import Any, get_args

from pydantic import BaseModel, ConfigDict, ValidationError


class KeyTable(BaseModel):
    model_config = ConfigDict(
        extra="forbid", frozen=True, coerce_numbers_to_str=True, hide_input_in_errors=True, allow_inf_nan=False
    )


def dotted_keys(model: type[BaseModel], prefix: str = "") -> Iterator[str]:
    for name, field in model.model_fields.items():
        kinds = (field.annotation, *get_args(field.annotation))
        if table := next((kind for kind in kinds if isinstance(kind, type) and issubclass(kind, BaseModel)), None):
            yield from dotted_keys(table, f"{prefix}{name}.")
        else:
            yield prefix + name


def explained(error: ValidationError, model: type[BaseModel], noun: str, page: str) -> list[str]:
    """A line for each fault. `noun` is what to call a key, and `page` the one that lists them."""
    return [_explain(fault, model, noun, page) for fault in error.errors()]


def _explain(fault: Mapping[str, Any], model: type[BaseModel], noun: str, page: str) -> str:
    key = ".".join(map(str, fault["loc"]))
    if fault["type"] == "extra_forbidden":
        if isinstance(fault["input"], Mapping) and fault["input"]:
            key += f".{next(iter(fault['input']))}"
        close = _closest(key, [*dotted_keys(model), *model.model_fields])
        return f"unknown {noun} {key}; " + (f"did you mean {close[0]}?" if close else f"{page} lists the keys")
    cause = f"must be a table of {noun}s" if fault["type"] == "model_type" else fault["msg"]
    if fault["type"] == "list_type" and isinstance(fault["input"], str):
        cause = f'must be a list, such as ["{fault["input"]}"]'
    cause = cause.removeprefix("Value error, ").replace("Input should", "must", 1)
    return f"{noun} {key}: {cause}" if key else cause


def _closest(key: str, known: list[str]) -> list[str]:
    by_last_part = {name.rpartition(".")[2]: name for name in known}
    misplaced = [by_last_part[name] for name in difflib.get_close_matches(key.rpartition(".")[2], by_last_part, 1, 0.8)]
    return difflib.get_close_matches(key, known, 1, 0.85) or misplaced or difflib.get_close_matches(key, known, 1)
