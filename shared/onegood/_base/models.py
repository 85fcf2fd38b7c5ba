"""What every model of users' input is built from."""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import cache, reduce
from itertools import islice
from operator import or_
from typing import Annotated, Any, TypeVar

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    GetPydanticSchema,
    SerializeAsAny,
    StringConstraints,
    Tag,
    TypeAdapter,
    ValidationError,
    WrapValidator,
    model_validator,
)

from onegood._base.collector import collector_paused
from onegood._base.errors import InvalidInput, quote
from onegood._base.messages import branch, explain

T = TypeVar("T")

Id = Annotated[str, StringConstraints(strict=True, min_length=1)]
Text = Annotated[str, StringConstraints(strict=True, min_length=0)]

# A fault costs hundreds of times the bytes that cause it, so a run of them must end the check.
# pydantic's own `FailFast` has no hash, and so cannot be in a union.
_FAIL_FAST = GetPydanticSchema(lambda source, build: {**build(source), "fail_fast": True})
Several = Annotated[tuple[T, ...], _FAIL_FAST]
ById = Annotated[dict[Id, T], _FAIL_FAST]
_MOST_FAULTS = 1000

_SECTION_HEADING = re.compile(
    r"^(?:Args|Attributes|Examples?|Notes?|Raises|Returns|See Also|Yields):$", re.MULTILINE
)


def drop_docstring_sections(schema: dict[str, Any]) -> None:
    """Cuts a model's description in its JSON Schema down to the prose before the first section.

    pydantic takes the description from the docstring. Sections such as `Attributes:` and `Example:`
    are written for Python, and would only be noise in a schema or in the OpenAPI document.
    """
    if "description" in schema:
        schema["description"] = _SECTION_HEADING.split(schema["description"])[0].rstrip()


class Model(BaseModel):
    """Unknown fields are refused, since a typo must not change who gets what."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, defer_build=True, json_schema_extra=drop_docstring_sections
    )

    @model_validator(mode="before")
    @classmethod
    def _with_few_unknown_fields(cls, data: Any) -> Any:
        if type(data) is not dict or len(data) <= _MOST_FAULTS:
            return data
        known = {name: data[name] for name in cls.model_fields if name in data}
        return known | dict(islice(data.items(), _MOST_FAULTS))

    def as_given(self) -> Any:
        """As JSON data, with only the fields that its author wrote."""
        return self.model_dump(mode="json", exclude_unset=True)


def is_none(value: object) -> bool:
    return value is None


def is_empty(value: object) -> bool:
    return not value


def field_of(value: object, name: str, default: object = None) -> object:
    """A field of an input that may be plain data or already a model."""
    if type(value) is dict or isinstance(value, Mapping):  # the first is far quicker
        return value.get(name, default)
    return getattr(value, name, default)


def list_of(value: object, name: str) -> Sequence[Any]:
    """Likewise for a field that should be a list. Whatever else it is, it counts as empty."""
    items = field_of(value, name)
    return items if isinstance(items, list | tuple) else ()


def one_of(members: Mapping[str, Any], choose: Callable[[Any], object], otherwise: str) -> Any:
    """A union that checks only the member `choose` names, so that a fault is reported once."""

    labels = {name: branch(name) for name in members}

    def label(value: Any) -> str | None:
        name = choose(value)
        return labels.get(name) if isinstance(name, str) else None

    union = reduce(or_, (Annotated[member, Tag(branch(name))] for name, member in members.items()))
    return Annotated[
        union, Discriminator(label, custom_error_type="one_of", custom_error_message=otherwise)
    ]


def brief_if_long(item: type[BaseModel]) -> BeforeValidator:
    """For a list whose faults are worth seeing together. A long one stops at its first."""

    @cache
    def adapter() -> TypeAdapter[Any]:
        return TypeAdapter(Several[item])  # type: ignore[valid-type]

    def check(items: Any) -> Any:
        is_long = isinstance(items, list | tuple) and len(items) > _MOST_FAULTS
        return adapter().validate_python(items) if is_long else items

    return BeforeValidator(check)


def or_function(shape: Any, wrapper: type[Model], field: str) -> Any:
    """`shape`, or else a Python function, which becomes `field` of a `wrapper`.

    JSON cannot hold a function, so the JSON Schema is that of `shape` alone.
    """

    def wrap(value: Any, validate: Callable[[Any], Any]) -> Any:
        if isinstance(value, wrapper):
            return value
        return wrapper(**{field: value}) if callable(value) else validate(value)

    return Annotated[shape, WrapValidator(wrap), SerializeAsAny()]  # type: ignore[type-arg]


def name_of(function: object) -> str:
    """All that JSON can say of a Python function."""
    return str(getattr(function, "__qualname__", type(function).__qualname__))


def refuse_repeats(field: str, ids: Sequence[str]) -> None:
    if len(set(ids)) < len(ids):
        first_place: dict[str, int] = {}
        for place, name in enumerate(ids):
            if (first := first_place.setdefault(name, place)) != place:
                raise ValueError(
                    f"{field}[{place}] {quote(name)}: {field}[{first}] has the same id"
                )


def validated(validate: Callable[[Any], T], data: Any, within: str = "") -> T:
    """Runs a pydantic validator, and reports what it refuses as `InvalidInput`."""
    try:
        with collector_paused():
            return validate(data)
    except ValidationError as error:
        raise InvalidInput(explain(error, data, within)) from None
