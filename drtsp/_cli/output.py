"""Write the files that a command was asked for."""

from collections.abc import Mapping
from pathlib import Path

from drtsp._errors import InputError


def write_files(files: Mapping[Path, str], *, force: bool) -> None:
    """Without `force`, write none of them if that would replace other content."""
    from drtsp._study.storage.atomic import write_atomically

    try:
        for path, text in files.items():
            if not force and path.exists() and path.read_bytes() != text.encode():
                raise InputError(f"{path} exists and differs; use another --out, or --force")
        for path, text in files.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(path, text.encode())
    except OSError as error:
        raise InputError(f"{path}: cannot write there: {error.strerror}") from None
