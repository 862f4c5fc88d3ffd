"""Installs epinb, the book's helper package, if it is missing. A student notebook imports this.

The file lies beside the notebooks and on the site. It is also installed with epinb, under this
name, so a notebook that has been moved needs no network. It uses only the standard library.
"""

import importlib.metadata
import importlib.util
import subprocess
import sys
from pathlib import Path

VERSION = "0.3.0"
WHEEL = f"epinb-{VERSION}-py3-none-any.whl"
# The wheel's address. It is filled in when a site that knows its own address is built.
ADDRESS = ""


def install() -> None:
    # The course's zip has one wheel for both of its folders of notebooks.
    wheels = [Path(folder, WHEEL).resolve() for folder in (".", "../student")]
    local = next((wheel.as_uri() for wheel in wheels if wheel.exists()), "")
    remedy = (
        f"Put {WHEEL} in {Path.cwd()} and run this cell again. "
        "The file is in the course's zip, and on the book's page 'Getting started'."
    )
    # epinb is not on PyPI, where anyone could take the name, so pip is given the wheel itself.
    source = local or ADDRESS
    if not source:
        raise ImportError(f"epinb is not installed. {remedy}")
    print("Installing epinb, which takes up to a few minutes.")
    # The kernel may have loaded these already, so they are upgraded only if nothing else will do.
    loaded = [name for name in ("numpy", "pandas", "matplotlib") if importlib.util.find_spec(name)]
    pins = [f"{name}=={importlib.metadata.version(name)}" for name in loaded]
    for kept in [pins, []] if pins else [[]]:
        command = [sys.executable, "-m", "pip", "install", *kept, f"epinb[course] @ {source}"]
        pip = subprocess.run(command, capture_output=True, text=True, errors="replace")
        if not pip.returncode:
            importlib.invalidate_caches()
            return
    raise RuntimeError(f"pip could not install {source}:\n{pip.stderr}{'' if local else remedy}")


def check_version() -> None:
    def release(version: str) -> list[int]:
        return [int(part) for part in version.split(".")[:2]]

    installed = importlib.import_module("epinb").__version__
    if release(installed) < release(VERSION):
        raise ImportError(
            f"This notebook was written for epinb {VERSION}, and you have {installed}. "
            "Run `%pip uninstall -y epinb`, restart the kernel, and run this cell again."
        )


if importlib.util.find_spec("epinb") is None:
    install()
check_version()
