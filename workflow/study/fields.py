"""The building blocks of the study's model: forgiving in spelling, strict in meaning."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from typing import Annotated, Any

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    ValidationError,
    ValidationInfo,
    model_validator,
)

from rmm.errors import InputError
from rmm_workflow.study import units

_SYNONYMS = {
    "centre": "position",
    "center": "position",
    "radius": "diameter",
    "poisson": "nu",
    "ν": "nu",
    "λ": "lambda",
    "μ": "mu",
    "young": "E",
    "rho": "density",
    "ρ": "density",
}


class UnknownKey(ValueError):
    def __init__(self, key: str, known: Iterable[str]) -> None:
        self.key = key
        hint = (
            "if it ends a number, write a decimal point for the comma"
            if key[:1].isdigit()
            else suggest(key, known)
        )
        super().__init__(f"unknown key; {hint}")


class Section(BaseModel):
    """Keys match in any letter case, and an empty value stands for the default."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _match_keys(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        known = {
            (field.alias or name).casefold(): field.alias or name for name, field in cls.model_fields.items()
        }
        matched = {}
        for key, value in given.items():
            if (name := known.get(units.plain(str(key)).casefold())) is None:
                raise UnknownKey(str(key), known.values())
            if value is not None:
                matched[name] = value
        return matched

    def dump(self) -> dict[str, Any]:
        """Plain values in SI that validate to an equal section."""
        # `exclude_none` would also drop a void's material before it is written as "void".
        return _without_unset(self.model_dump(mode="json", by_alias=True))


def _without_unset(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _without_unset(item) for key, item in value.items() if item is not None}
    return [_without_unset(item) for item in value] if isinstance(value, list) else value


def suggest(word: str, known: Iterable[str]) -> str:
    names = {name.casefold(): name for name in known}
    synonym = _SYNONYMS.get(word.casefold(), word).casefold()
    close = get_close_matches(synonym if synonym in names else word.casefold(), names, n=1)
    return f"did you mean {names[close[0]]!r}?" if close else f"choose from {', '.join(names.values())}"


def explain(error: ValidationError) -> str:
    """The first fault, led by its key."""
    fault = error.errors()[0]
    cause = fault.get("ctx", {}).get("error")
    place = [*fault["loc"], *([cause.key] if isinstance(cause, UnknownKey) else [])]
    key = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in place).lstrip(".")
    if cause is not None:
        message = str(cause)
    elif fault["type"] == "missing":
        message = "is required"
    elif fault["type"] in ("model_type", "dict_type"):
        message = f"expected keys and values, not {_brief(fault['input'])}"
    else:
        message = f"{fault['msg'].removeprefix('Input ')}; got {_brief(fault['input'])}"
    return f"{key}: {message}" if key else message


@contextmanager
def led_by(key: str) -> Iterator[None]:
    """A fault within is led by the study's key."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{key}{error}") from error


def _brief(value: object) -> str:
    return text if len(text := repr(value)) < 60 else f"{text[:57]}..."


def _measured(
    dimension: units.Dimension, suspect: Callable[[float], bool], unit: str, example: str
) -> BeforeValidator:
    def parse(value: object, info: ValidationInfo) -> float:
        result = units.quantity(value, dimension)
        if not units.split(value, "")[1] and suspect(abs(result)):
            _warn(
                info, f"{value} has no unit and is read as {result:g} {unit}; did you mean {value} {example}?"
            )
        return result

    return BeforeValidator(parse)


def _angle(value: object, info: ValidationInfo) -> float:
    degrees = units.angle(value)
    if not units.split(value, "")[1] and degrees % 0.5 and abs(degrees) < 6.3:
        _warn(info, f"{value} has no unit and is read as degrees; did you mean {value} rad?")
    return degrees


def _warn(info: ValidationInfo, message: str) -> None:
    if info.context is not None:
        info.context["warnings"].append(f"{info.field_name}: {message}")


def _count(value: object) -> int:
    if not (number := units.quantity(value, units.NUMBER)).is_integer():
        raise ValueError(f"expected a whole number, not {value!r}")
    return int(number)


def _word(value: object) -> object:
    return units.plain(value).casefold() if isinstance(value, str) else value


def _distinct(values: list[Any]) -> list[Any]:
    return list(dict.fromkeys(values))


Number = Annotated[float, BeforeValidator(lambda value: units.quantity(value, units.NUMBER))]
Count = Annotated[int, BeforeValidator(_count)]
Length = Annotated[float, _measured(units.LENGTH, lambda metres: False, "m", "mm")]
CellLength = Annotated[float, _measured(units.LENGTH, lambda metres: metres > 1, "m", "mm")]
Modulus = Annotated[float, _measured(units.MODULUS, lambda pascals: 0 < pascals < 1e6, "Pa", "GPa or MPa")]
Density = Annotated[float, _measured(units.DENSITY, lambda density: 0 < density < 25, "kg/m3", "g/cm3")]
Angle = Annotated[float, BeforeValidator(_angle)]
Flag = Annotated[bool, BeforeValidator(_word)]
AnyCase = BeforeValidator(_word)
OneOrMany = BeforeValidator(lambda value: value if isinstance(value, list | tuple) else [value])
Distinct = AfterValidator(_distinct)
Ascending = AfterValidator(lambda values: sorted(set(values)))
