"""Keys as dotted paths of any depth, into a case or into its plain content."""

from collections.abc import Iterator, Mapping
from typing import Any, TypeVar

from pydantic import BaseModel

Model = TypeVar("Model", bound=BaseModel)


def parts_of(key: str) -> list[str]:
    return key.split(".")


def section_of(key: str) -> str:
    """The first part of the path."""
    return key.partition(".")[0]


def parent_of(key: str) -> str:
    return key.rpartition(".")[0]


def value_at(holder: Any, key: str, default: Any = None) -> Any:
    """The value in a model or in plain content. The default stands for any part that is absent."""
    for part in parts_of(key):
        if isinstance(holder, BaseModel) and part in type(holder).model_fields:
            holder = getattr(holder, part)
        elif isinstance(holder, Mapping) and part in holder:
            holder = holder[part]
        else:
            return default
    return holder


def with_values(model: Model, values: Mapping[str, Any]) -> Model:
    """A copy with these keys set. They are not checked."""
    return _replaced(model, values)


def _replaced(holder: Any, values: Mapping[str, Any]) -> Any:
    changes: dict[str, Any] = {}
    deeper: dict[str, dict[str, Any]] = {}
    for key, value in values.items():
        first, _, rest = key.partition(".")
        if rest:
            deeper.setdefault(first, {})[rest] = value
        else:
            changes[first] = value
    for first, own in deeper.items():
        changes[first] = _replaced(value_at(holder, first, {}), own)
    if isinstance(holder, BaseModel):
        return holder.model_copy(update=changes)
    return {**holder, **changes}


def leaves(nested: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    """Each value that is not itself a mapping, with its path."""
    for name, value in nested.items():
        if isinstance(value, Mapping):
            yield from ((f"{name}.{key}", leaf) for key, leaf in leaves(value))
        else:
            yield name, value
