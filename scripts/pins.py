"""Writes constraints.txt from the environment: `python -m scripts.pins`."""

import subprocess
import sys
from pathlib import Path

INTEL_MAC = {"cryptography": "48.0.1", "llvmlite": "0.45.1", "numba": "0.62.1", "numpy": "2.3.5"}
"""The last releases that have wheels for it, and the last numpy that this numba takes."""
_ON_INTEL_MAC = 'sys_platform == "darwin" and platform_machine == "x86_64"'
_ELSEWHERE = 'sys_platform != "darwin" or platform_machine != "x86_64"'


def with_intel_macs(pins):
    for pin in pins:
        if (name := pin.partition("==")[0]) in INTEL_MAC:
            yield from (f"{pin} ; {_ELSEWHERE}", f"{name}=={INTEL_MAC[name]} ; {_ON_INTEL_MAC}")
        else:
            yield pin


if __name__ == "__main__":
    freeze = [sys.executable, "-m", "pip", "freeze", "--exclude-editable", "--exclude", "uv"]
    pins = subprocess.check_output(freeze, encoding="utf-8").splitlines()
    (Path(__file__).parents[1] / "constraints.txt").write_text(
        "\n".join([*with_intel_macs(pins), ""]), encoding="utf-8"
    )
