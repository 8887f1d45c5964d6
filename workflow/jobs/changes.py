"""Which settings differ between a stored result and the study."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

_LONGEST_VALUE = 40


def changes(stored: Mapping[str, Any], now: Mapping[str, Any]) -> list[str]:
    """A text for each value. A setting that only one side has comes from other code, and is left out."""
    current = json.loads(json.dumps(now))
    return [text for key in stored if key in current for text in _changes(key, stored[key], current[key])]


def _changes(key: str, old: Any, new: Any) -> Iterator[str]:
    if old == new:
        return
    if isinstance(old, dict) and isinstance(new, dict):
        for name in old | new:
            yield from _changes(f"{key}.{name}", old.get(name), new.get(name))
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for index, pair in enumerate(zip(old, new, strict=True)):
            yield from _changes(f"{key}.{index}", *pair)
    elif key == "cell.mesh_sha256":
        yield "the cell's drawing"
    else:
        before, after = (
            f"{each:.12g}" if isinstance(each, float) else json.dumps(each) for each in (old, new)
        )
        yield key if max(len(before), len(after)) > _LONGEST_VALUE else f"{key} from {before} to {after}"
