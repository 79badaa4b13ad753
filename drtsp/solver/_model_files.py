"""Write a Pyomo model as an LP or MPS file."""

import re
import unicodedata
from pathlib import Path
from typing import Any

from drtsp._errors import InputError

# Pyomo warns unless the format has the name that it guesses from the suffix.
_FORMATS = {".lp": "cpxlp", ".mps": "mps"}
_LONGEST_LABEL = 200


def check_model_path(path: Path) -> None:
    if path.suffix.lower() not in _FORMATS:
        raise InputError(f"{path}: the name of a model file must end in .lp or .mps")


def write_model(model: Any, path: Path) -> None:
    """Write the model in the format that the suffix names, with legible, distinct labels."""
    check_model_path(path)
    try:
        model.write(
            str(path), format=_FORMATS[path.suffix.lower()], io_options={"labeler": _Labeler()}
        )
    except (ValueError, RuntimeError) as error:
        if "nonlinear" not in str(error):
            raise
        path.unlink(missing_ok=True)
        raise InputError(f"{path}: the format cannot hold this model's cones") from None
    except OSError as error:
        raise InputError(f"{path}: cannot write the file: {error.strerror}") from error


class _Labeler:
    """Both formats allow few characters, so different ids can clean up to the same label."""

    def __init__(self) -> None:
        self._uses: dict[str, int] = {}

    def __call__(self, component: Any) -> str:
        name = component.getname(fully_qualified=True).replace("'", "")
        name = unicodedata.normalize("NFKD", name).replace("[", "(").replace("]", ")")
        name = "".join(letter for letter in name if not unicodedata.combining(letter))
        label = re.sub(r"[^A-Za-z0-9()]", "_", name)[:_LONGEST_LABEL]
        self._uses[label] = uses = self._uses.get(label, 0) + 1
        return label if uses == 1 else f"{label}#{uses}"
