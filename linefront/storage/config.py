"""Settings files, and the presets that ship with Linefront."""

import tomllib
from pathlib import Path
from typing import Any

from decode.instance import InputError
from linefront.model.settings import Overrides, Settings, settings_from


def load_settings(config: str | Path | None = None, overrides: Overrides = None, base: Overrides = None) -> Settings:
    """`base`, then a TOML file or preset, then `overrides`."""
    return settings_from(base, None if config is None else read_toml(_locate(Path(config))), overrides)


def presets() -> dict[str, Path]:
    package = Path(__file__).parents[1]
    folder = package / "configs" if (package / "configs").is_dir() else package.parent / "configs"
    return {path.stem: path for path in sorted(folder.glob("*.toml"))}


def read_toml(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except UnicodeDecodeError:
        raise InputError(f"{path}: is not UTF-8 text, as TOML must be; save it as UTF-8") from None
    except (OSError, tomllib.TOMLDecodeError) as error:
        raise InputError(f"{path}: cannot be read as TOML: {error}") from None


def _locate(path: Path) -> Path:
    if path.is_file():
        return path
    # `configs/paper.toml` names the preset too, so that commands written for a checkout work anywhere.
    if path.stem not in presets() or path.parent not in (Path(), Path("configs")):
        raise InputError(f"{path}: there is no such settings file or preset (presets: {', '.join(presets())})")
    return presets()[path.stem]
