"""A mixed fishery: several cases, fished by one effort and one rule."""

import copy
import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .._errors import FisheryError, InputError, suggestion
from .._tables.units import short_name
from . import load
from .filled import filled, has_money, is_per_recruit
from .load import BUNDLED, CaseSource, content_of, read_source
from .named_tables import from_current_folder, is_table_key
from .paths import leaves, section_of, value_at
from .schema import FORMAT_VERSION, Case, fleets_of, length_limits

_OF_ALL = ("harvest", "gear", "economics", "space", "initial", "uncertainty")
_OF_THE_FILE = ("format_version", "name", "encoding", "species")
_MOST_SPECIES = 200
_NOT_SHARED = ("harvest.bag", "harvest.quota", "harvest.landings")


@dataclass(frozen=True, eq=False)
class MixedFishery(Mapping[str, Any]):
    """Several species, each with its `Case`. As a mapping it is the content of its file."""

    name: str
    species: dict[str, Case]

    @property
    def _content(self) -> dict[str, Any]:
        each = {name: content_of(case) for name, case in self.species.items()}
        return {"format_version": FORMAT_VERSION, "name": self.name, "species": each}

    def __getitem__(self, key: str) -> Any:
        return self._content[key]

    def __iter__(self) -> Iterator[str]:
        return iter(("format_version", "name", "species"))

    def __len__(self) -> int:
        return len(list(iter(self)))

    @property
    def lead(self) -> Case:
        """The first species under the fishery's name. Its units and economics are those of all."""
        return next(iter(self.species.values())).model_copy(update={"name": self.name})


def load_case(source: CaseSource, overrides: Mapping[str, Any] | None = None) -> Any:
    """A validated case from a bundled name, a TOML file, a nested dict or another Case.

    `overrides` maps dotted keys, such as "mortality.rate", to new values; None removes a key.
    Tables that the case names are read now, relative to its file, and kept inside it.

    A file with `[species]` gives a `MixedFishery`. There "species.NAME.mortality.rate" is a key of
    one species, and "harvest.threshold" one of all.
    """
    if isinstance(source, MixedFishery) and not overrides:
        return source
    if _is_mixed(source) and isinstance(overrides, Mapping | None):
        assert not isinstance(source, Case)
        content, folder, label, _ = read_source(source)
        return build_mixed(content, overrides or {}, folder, label)
    return load.load_case(source, overrides)


def _is_mixed(source: CaseSource) -> bool:
    with suppress(InputError):  # a single case says what is wrong
        return not isinstance(source, Case) and "species" in read_source(source).content
    return False


@contextmanager
def of_species(name: str) -> Iterator[None]:
    """An error in this block says which species it is about."""
    try:
        yield
    except FisheryError as error:
        text = str(error).removeprefix("case: ")
        error.args = (f"For the species {name}: {text}",)
        raise


def build_mixed(
    content: dict[str, Any], overrides: Mapping[str, Any], folder: Path | None, label: str
) -> MixedFishery:
    """One with no `folder` came from elsewhere, and may name no file on this machine."""
    listed = content["species"]
    if not isinstance(listed, dict) or not 0 < len(listed) <= _MOST_SPECIES:
        raise InputError(f'{label}: [species] needs 1 to {_MOST_SPECIES} lines of NAME = "case".')
    if content.get("format_version", FORMAT_VERSION) != FORMAT_VERSION:
        raise InputError(f"{label}: this release reads case format {FORMAT_VERSION}.")
    shared = dict(leaves({key: own for key, own in content.items() if key not in _OF_THE_FILE}))
    own: dict[str, dict[str, Any]] = {name: {} for name in listed}
    for key, value in overrides.items():
        if section_of(key) == "species":
            name, _, rest = key.removeprefix("species.").partition(".")
            if name not in listed or not rest:
                raise InputError(f"{key} is no key of a species. {suggestion(name, listed)}")
            own[name][rest] = value
        elif key != "name":
            shared[key] = value
    _check_shared(label, shared)
    species = {}
    for name, entry in listed.items():
        with of_species(name):
            species[name] = _species(name, entry, folder, shared, own[name])
    _check_alike(label, {name: filled(case) for name, case in species.items()})
    name = overrides.get("name") or content.get("name", "Unnamed mixed fishery")
    return MixedFishery(str(name), species)


def _check_shared(label: str, shared: Mapping[str, Any]) -> None:
    for key, value in shared.items():
        if section_of(key) not in _OF_ALL:
            raise InputError(
                f"{label}: {key} cannot be given for all species, as {', '.join(_OF_ALL)} can. "
                f"Give it for one, as species.NAME.{key}."
            )
        if key in _NOT_SHARED and value is not None:
            raise InputError(
                f"{label}: a shared {key} is not modelled. Give each species its own, as "
                f"species.NAME.{key}."
            )


def _species(
    name: str, entry: Any, folder: Path | None, shared: dict[str, Any], own: dict[str, Any]
) -> Case:
    """`entry` names a case, or holds one, or holds `case` and the keys that differ from it."""
    if re.search(r'[.,=:"]', name) or name.strip() in ("", "gear", "harvest", "fleets"):
        raise InputError("a rule could not tell that name apart. Rename it.")
    if isinstance(entry, dict) and "case" in entry:
        own = dict(leaves({key: value for key, value in entry.items() if key != "case"})) | own
        entry = entry["case"]
    content, own_folder, label = _content(entry, folder)
    # A key that is removed for all need not have been there for each.
    keys = {k: v for k, v in shared.items() if v is not None or value_at(content, k) is not None}
    size = None if "harvest.threshold" in own else shared.get("harvest.threshold")
    if isinstance(size, int | float):
        keys["harvest.threshold"] = 0.0
    case = load.build_case(content, _located(keys | own, folder), own_folder, label)
    if not isinstance(size, int | float):
        return case
    # A minimum size that a species never reaches keeps none of it.
    return load.load_case(case, {"harvest.threshold": min(size, length_limits(filled(case))[1])})


def _content(entry: Any, folder: Path | None) -> tuple[dict[str, Any], Path | None, str]:
    """A species' keys, the folder of the files that they name, and its label."""
    if isinstance(entry, Case):
        if entry._laws:
            raise InputError("a mixed fishery cannot take a Python function for its laws.")
        return content_of(entry), folder, "case"
    if isinstance(entry, Mapping):
        return copy.deepcopy(dict(entry)), folder, "case"
    if not isinstance(entry, str | os.PathLike):
        raise InputError(f"give its file, its bundled name or its keys; found {entry!r}.")
    path = None if folder is None else folder / os.fspath(entry).replace("\\", "/")
    if entry in BUNDLED and not (path and path.is_file()):
        return read_source(BUNDLED[str(entry)]).content, folder, str(entry)
    if path is None:
        raise InputError(
            "it names a file, which an uploaded case cannot do. Start the app with: "
            "fipy-fishery app CASE."
        )
    content, own_folder, label, _ = read_source(path)
    return content, own_folder, label


def _located(keys: dict[str, Any], folder: Path | None) -> dict[str, Any]:
    """Files that the mixed fishery names are beside it, and not beside a species' own case."""
    if folder is None:
        return keys
    return from_current_folder(keys, folder) | {
        key: (folder / value).absolute()
        for key, value in keys.items()
        if is_table_key(key) and isinstance(value, str) and (folder / value).is_file()
    }


def _check_alike(label: str, species: dict[str, Case]) -> None:
    (first, lead), *_ = species.items()
    for name, case in species.items():
        with of_species(name):
            _check_suited(case)
        for key, value in _common(case).items():
            if value != (wanted := _common(lead)[key]):
                cure = "Write both in the same way."
                if section_of(key) in _OF_ALL:
                    cure = "Give it for all, in the mixed fishery's own file."
                raise InputError(
                    f"{label}: {key} is {wanted} for {first}, but {value} for {name}. {cure}"
                )


def _common(case: Case) -> dict[str, Any]:
    """What totals over the species need to be the same."""
    target = {"uncertainty.spr_target": case.uncertainty.spr_target}
    units = {f"units.{kind}": short_name(unit) or unit for kind, unit in case.units}
    economics = {f"economics.{key}": value for key, value in case.economics}
    return units | {"the price": "given" if has_money(case) else "left out"} | economics | target


def _check_suited(case: Case) -> None:
    if is_per_recruit(case):
        raise InputError(
            "its answers are per recruit, and cannot be added to the others'. Give today's landed "
            "weight a year, as harvest.landings."
        )
    for fleet in fleets_of(case).values():
        for key, value in (
            ("anglers.response", fleet.anglers.response),
            ("harvest.limit_cv", fleet.harvest.limit_cv),
        ):
            if value:
                raise InputError(f"a mixed fishery cannot take {key}. Remove it.")
