"""Where the configs and data that ship with the package are."""

from pathlib import Path

_PACKAGE = Path(__file__).parent
# A checkout keeps both folders at its top level; a wheel has them inside the package.
_ROOT = _PACKAGE / "_shipped" if (_PACKAGE / "_shipped").is_dir() else _PACKAGE.parent


def bundled_configs() -> dict[str, Path]:
    return {path.stem: path for path in sorted((_ROOT / "configs").glob("*.yaml"))}


def bundled_instances() -> dict[str, Path]:
    return {path.stem: path for path in sorted((_ROOT / "data").glob("*.csv"))}
