"""The base class of every record that is stored as JSON."""

import json
from pathlib import Path
from typing import Annotated, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, ValidationError

from rngassay.core.errors import InputError
from rngassay.core.files import write_file
from rngassay.core.parameters import Integer, explain

#: The format of the files that people write or edit: batteries, suites, plans and baselines.
FORMAT = 1


def readable_format(number: int) -> int:
    if number != FORMAT:
        raise InputError(f"this version of rngassay reads format {FORMAT}, not {number}")
    return number


Format = Annotated[Integer, AfterValidator(readable_format)]


class Record(BaseModel):
    """Plain data that is stored as JSON."""

    model_config = ConfigDict(defer_build=True)

    def to_json(self) -> str:
        """The text that `save` writes."""
        return json.dumps(self.model_dump(mode="json"), allow_nan=False) + "\n"

    def save(self, path: str | Path) -> None:
        """Write the record to a JSON file. An existing file is replaced whole or not at all."""
        write_file(path, self.to_json())

    @classmethod
    def load(cls, path: str | Path) -> Self:
        """Read a JSON file that `save` wrote, in this release or an earlier one. Raises `InputError` otherwise."""
        try:
            data = json.loads(Path(path).read_bytes())
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror}") from None
        except (ValueError, RecursionError) as error:
            raise InputError(f"{path} is not JSON: {error}") from None
        known = cls.model_fields["format"].default
        if not isinstance(data, dict) or not isinstance(data.get("format"), int):
            raise InputError(f"{path} was not written by rngassay: it has no format number")
        if data["format"] > known:
            raise InputError(f"{path} has format {data['format']} and this version reads {known}; upgrade rngassay")
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            raise InputError(f"{path} is not a {cls.__name__.lower()} of rngassay: {explain(error)[1]}") from None
