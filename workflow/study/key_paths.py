"""Keys such as `inclusions.0.diameter`, which name one value within nested settings."""

from typing import Any

from rmm.errors import InputError
from rmm_workflow.study.fields import suggest
from rmm_workflow.study.sources import steps


def locate(content: dict[str, Any], key: str) -> tuple[Any, Any]:
    """The list or mapping that holds the key's value, and the index or name in it."""
    if not (path := steps(key)):
        raise InputError(f"{key!r} names no key")
    holder: Any = content
    parent = ""
    while True:
        place: Any
        step = path.pop(0)
        if isinstance(holder, list):
            if not (step.isdigit() and int(step) < len(holder)):
                raise InputError(f"{key}: {step!r} must be a position, from 0, in a list of {len(holder)}")
            place = int(step)
        elif isinstance(holder, dict):
            # The name of a phase or a part may itself hold dots, and so span several steps.
            spelled = {name: [each.casefold() for each in steps(name)] for name in holder}
            rest = [each.casefold() for each in (step, *path)]
            fitting = [name for name, own in spelled.items() if own and own == rest[: len(own)]]
            if not fitting and path:
                raise InputError(f"{key}: unknown key {step!r}; {suggest(step, holder)}")
            place = max(fitting, key=lambda name: (len(name), name == step), default=step)
            del path[: len(steps(place)) - 1]
        else:
            raise InputError(f"{key}: {parent} is {holder!r}, which has no {step!r}")
        if not path:
            return holder, place
        holder, parent = holder[place], step
