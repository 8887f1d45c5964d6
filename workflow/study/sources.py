"""Which file each key of a study came from: its paths start there, and its faults are blamed on it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any


def steps(key: str) -> list[str]:
    return [step.strip() for step in re.split(r"[.\[\]]+", key) if step.strip()]


@dataclass(frozen=True)
class Source:
    name: str
    folder: Path
    content: Mapping[str, Any]

    def depth(self, key: str) -> int:
        """How many of the key's steps this source spells out."""
        holder: Any = self.content
        for depth, step in enumerate(steps(key)):
            names = (
                {str(name).strip().casefold(): name for name in holder} if isinstance(holder, Mapping) else {}
            )
            if step.casefold() not in names:
                return depth
            holder = holder[names[step.casefold()]]
        return len(steps(key))


@dataclass(frozen=True)
class Sources:
    """Later ones replace values of earlier ones."""

    layers: Sequence[Source]

    def merged(self) -> dict[str, Any]:
        content: dict[str, Any] = {}
        for layer in self.layers:
            content = _merged(content, layer.content)
        return content

    def of(self, key: str) -> Source:
        """The last source that comes closest to the key, or the first if none has any of it."""
        closest = max(reversed(self.layers), key=lambda layer: layer.depth(key))
        return closest if closest.depth(key) else self.layers[0]

    def path(self, key: str, name: str) -> Path:
        """The path that the key gives, which may have been typed on Windows."""
        return self.of(key).folder / Path(name.strip().replace("\\", "/")).expanduser()


def _merged(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    merged, spelled = dict(base), {str(key).casefold(): key for key in base}
    for given, value in changes.items():
        key = given if given in base else spelled.get(str(given).casefold(), given)
        nested = isinstance(value, Mapping) and isinstance(merged.get(key), Mapping)
        merged[key] = _merged(merged[key], value) if nested else value
    return merged
