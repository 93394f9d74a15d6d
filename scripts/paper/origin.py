"""The code and the machine that a trial ran on."""

import platform
import re
import subprocess
from pathlib import Path

import numpy as np
import scipy


def commit() -> str:
    """Return the short hash of the checkout, marked if files have changed since."""
    command = ["git", "describe", "--always", "--exclude=*", "--dirty= with changes"]
    try:
        return subprocess.check_output(command, cwd=Path(__file__).parent, text=True).strip()
    except (OSError, subprocess.CalledProcessError):
        return "unknown"


def machine() -> str:
    """Name the processor, the system and the numerical libraries."""
    cpu_info = Path("/proc/cpuinfo")
    models = re.findall(r"model name\s*: (.*)", cpu_info.read_text()) if cpu_info.exists() else []
    processor = models[0] if models else platform.processor() or platform.machine()
    return f"{processor}, {platform.system()}, NumPy {np.__version__}, SciPy {scipy.__version__}"
