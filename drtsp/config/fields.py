"""Field types that several sections of the config share."""

from pathlib import Path
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationInfo


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


def as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def _not_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("should be a number")
    return value


def existing_file(value: Any, info: ValidationInfo) -> Path:
    """The absolute path of a file, named relative to the config's folder."""
    if not isinstance(value, str | Path):
        raise ValueError("should be the name of a file")
    path = (info.context or {}).get("folder", Path.cwd()) / Path(value).expanduser()
    if not path.is_file():
        raise ValueError(f"there is no file {path}")
    return path.resolve()


Number = Annotated[float, BeforeValidator(_not_boolean)]
Amount = Annotated[Number, Field(ge=0, allow_inf_nan=False)]
Positive = Annotated[Number, Field(gt=0, allow_inf_nan=False)]
Probability = Annotated[Number, Field(ge=0, le=1)]
Count = Annotated[int, BeforeValidator(_not_boolean), Field(ge=0)]
File = Annotated[Path, BeforeValidator(existing_file)]
