"""What some tests need of the system."""

import ctypes.util
import os
import shutil
from pathlib import Path

import pytest

# Root may read and write anything, so it gives that up where a test needs a refusal.
_IS_ROOT = hasattr(os, "geteuid") and os.geteuid() == 0
AS_A_USER = [shutil.which("setpriv"), "--bounding-set=-dac_override,-dac_read_search"] if _IS_ROOT else []


def require(*programs, libraries=(), alsa_plugin=False, files=()):
    missing = [program for program in programs if not shutil.which(program)]
    missing += [f"lib{name}" for name in libraries if not ctypes.util.find_library(name)]
    missing += [str(file) for file in files if not file.exists()]
    if alsa_plugin and not any(Path("/usr").glob("lib*/**/alsa-lib/libasound_module_pcm_pulse.so")):
        missing.append("ALSA's pulse plugin")
    if missing:
        pytest.skip(f"needs {', '.join(missing)}; .ci/run lists the Debian packages")
