"""Study files as nested text: the typed model, not YAML, decides what `1e9`, `010` or `no` means."""

from pathlib import Path
from typing import Any

import yaml

from rmm.errors import InputError

_NULL, _MERGE = "tag:yaml.org,2002:null", "tag:yaml.org,2002:merge"


class _TextLoader(yaml.SafeLoader):
    yaml_implicit_resolvers = {  # noqa: RUF012
        first: [(tag, pattern) for tag, pattern in resolvers if tag in (_NULL, _MERGE)]
        for first, resolvers in yaml.SafeLoader.yaml_implicit_resolvers.items()
    }

    def compose_mapping_node(self, anchor: Any) -> yaml.MappingNode:
        node, lines = super().compose_mapping_node(anchor), dict[str, int]()
        for key, _ in node.value:
            name, line = str(key.value).strip().casefold(), key.start_mark.line + 1
            if name in lines and key.tag != _MERGE:
                raise InputError(f"duplicate key {key.value!r}, on lines {lines[name]} and {line}")
            lines[name] = line
        return node


def read_yaml(path: Path) -> dict[str, Any]:
    try:
        text = path.read_bytes().decode("utf-8-sig")
        if "\0" in text:
            raise UnicodeError
        content = yaml.load(text, _TextLoader)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from error
    except UnicodeError as error:
        raise InputError(
            "is not UTF-8 text, the only encoding that Snakemake reads: save it as UTF-8"
        ) from error
    except yaml.MarkedYAMLError as error:
        line = f" on line {error.problem_mark.line + 1}" if error.problem_mark else ""
        hint = "; indent with spaces, not tabs" if r"\t" in str(error.problem) else ""
        hint += (
            "; the file holds no-break spaces, which YAML does not count as spaces" if "\xa0" in text else ""
        )
        raise InputError(f"is not valid YAML{line}: {error.problem}{hint}") from error
    except yaml.YAMLError as error:
        raise InputError(f"is not valid YAML: {' '.join(str(error).split())}") from error
    if not isinstance(content, dict):
        raise InputError("must hold keys and values, starting with `name` and `cell`")
    return content
