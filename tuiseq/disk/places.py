"""Where tuiseq keeps things."""

from contextlib import suppress
from pathlib import Path

import platformdirs

SET_FILE = "tuiseq.toml"
DELETED = "deleted"  # the subfolder that a file is moved to when the user deletes it in tuiseq
STANDARD_STREAM = Path("-")
_PACKAGE = Path(__file__).resolve().parent.parent


def bundled(name: str) -> Path:
    """The `scores` or `presets` folder: inside the package after a wheel install, else at the top of the checkout."""
    packed = _PACKAGE / "bundled" / name
    return packed if packed.is_dir() else _PACKAGE.parent / name


def config_folder() -> Path:
    return platformdirs.user_config_path("tuiseq", appauthor=False)


def data_folder() -> Path:
    return platformdirs.user_data_path("tuiseq", appauthor=False)


def samples_folder() -> Path:
    return data_folder() / "samples"


def state_folder() -> Path:
    return platformdirs.user_state_path("tuiseq", appauthor=False)


def log_folder() -> Path:
    return platformdirs.user_log_path("tuiseq", appauthor=False)


def from_home(path: Path) -> str:
    """A path as a message shows it, with `~` for the user's home folder."""
    with suppress(ValueError, RuntimeError):
        return str("~" / path.relative_to(Path.home()))
    return str(path)
