"""What every result shares. A result's public fields are the keys of its command's JSON."""

import math
from abc import abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields, is_dataclass
from typing import Any, Self, TypeVar, overload

import numpy as np

from engine.model import Model

Value = TypeVar("Value")


class Result:
    """The base of frozen dataclasses. A field whose name begins with `_` serves only the repr."""

    @classmethod
    def _of(cls, source: object, /, **given: Any) -> Self:
        """With the fields that are not given taken from the engine's result, by name."""
        copied = (name for name in _field_names(cls) if name not in given)
        return cls(**given, **{name: getattr(source, name) for name in copied})

    def to_dict(self) -> dict[str, Any]:
        """Dicts, lists, text and numbers. A complex number is [re, im], and one that is not finite None."""
        return _plain_fields(self)


def by_state(model: Model, values: Iterable[Value]) -> dict[str, Value]:
    named = zip(model.state_names, values, strict=True)
    return {name: value.item() if isinstance(value, np.generic) else value for name, value in named}


def without_none(table: dict[str, Any], *names: str) -> dict[str, Any]:
    """For fields that only some kinds of model have."""
    return {name: value for name, value in table.items() if value is not None or name not in names}


def _field_names(record: Any) -> list[str]:
    return [field.name for field in fields(record)]


def _plain_fields(record: Any) -> dict[str, Any]:
    return {name: _plain(getattr(record, name)) for name in _field_names(record) if not name.startswith("_")}


def _plain(value: Any) -> Any:
    if isinstance(value, Result):
        return value.to_dict()
    if is_dataclass(value):
        return _plain_fields(value)
    if isinstance(value, np.ndarray | np.generic):
        return _plain(value.tolist())
    if isinstance(value, Mapping):
        return {key: _plain(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(entry) for entry in value]
    if isinstance(value, complex):
        return _plain([value.real, value.imag])
    return None if isinstance(value, float) and not math.isfinite(value) else value


class Listing(Result, Sequence[Value]):
    """A result that is also the sequence of what it found."""

    @abstractmethod
    def _items(self) -> tuple[Value, ...]: ...

    def __len__(self) -> int:
        return len(self._items())

    @overload
    def __getitem__(self, index: int) -> Value: ...
    @overload
    def __getitem__(self, index: slice) -> tuple[Value, ...]: ...
    def __getitem__(self, index: int | slice) -> Value | tuple[Value, ...]:
        return self._items()[index]
