"""Run the demo or the tests from a clone, with nothing but Python 3.11 or newer.

    python3 run.py demo [arguments of skentropy demo]
    python3 run.py test [arguments of pytest]

Both install what they need into the virtual environment .venv beside this file, or
into the one that SKENTROPY_VENV names.
"""

import os
import re
import shutil
import subprocess
import sys
import venv
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = Path(os.environ.get("SKENTROPY_VENV") or ROOT / ".venv").resolve()
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
# Most of the dependencies' modules are never imported, so compiling them wastes time.
PIP_INSTALL = ["install", "--disable-pip-version-check", "--no-compile"]
UV_INSTALL = ["pip", "install", "--python", str(PYTHON)]

# The extra that each command needs, and the module that it runs.
COMMANDS = {
    "demo": ("plot", ["skentropy", "demo"]),
    "test": ("test", ["pytest", "--numprocesses=auto", "--maxprocesses=4"]),
}


def output(*command: object) -> bytes | None:
    """Run a command quietly, and return what it printed, or None if it failed."""
    try:
        return subprocess.check_output([*map(str, command)], stderr=subprocess.DEVNULL)
    except (OSError, subprocess.CalledProcessError):
        return None


def succeeds(*command: object) -> bool:
    """Run a command quietly."""
    return output(*command) is not None


def find_pip() -> list[str] | None:
    """Return the command of a pip that installs into the environment."""
    own = [str(PYTHON), "-m", "pip"]
    if succeeds(*own, "--version") or succeeds(PYTHON, "-m", "ensurepip"):
        return own
    # Debian and Ubuntu leave ensurepip out of their Python.
    outer = [sys.executable, "-m", "pip", "--python", str(PYTHON)]
    return outer if succeeds(*outer, "--version") else None


def installers() -> Iterator[list[str]]:
    """Yield the commands that can install into the environment, the fastest first."""
    if pip := find_pip():
        # uv is several times as fast, but would go past an index that is set for pip.
        settings = output(*pip, "config", "list") or b""
        has_own_index = re.search(rb"\.(index-url|no-index)=", settings)
        if not has_own_index and succeeds(*pip, *PIP_INSTALL, "--retries=0", "uv"):
            yield [str(PYTHON), "-m", "uv", *UV_INSTALL]
            print("Trying pip instead of uv.", flush=True)
        yield [*pip, *PIP_INSTALL]
    elif uv := shutil.which("uv"):
        yield [uv, *UV_INSTALL]
    else:
        sys.exit(
            "This Python has no pip to install with. On Debian or Ubuntu, run "
            "'sudo apt install python3-venv', and then this command again."
        )


def install(extra: str) -> None:
    """Install the project, unless that has been done for these requirements."""
    stamp = VENV / f"skentropy-{extra}.stamp"
    wanted = bytes(ROOT) + (ROOT / "pyproject.toml").read_bytes()
    if stamp.exists() and stamp.read_bytes() == wanted and PYTHON.exists():
        return
    print(f"Installing into {VENV}. This is done once.", flush=True)
    if not succeeds(PYTHON, "-c", "pass"):
        venv.create(VENV, symlinks=os.name != "nt")
    for installer in installers():
        command = [*installer, "--quiet", "--editable", f".[{extra}]"]
        if not subprocess.run(command, cwd=ROOT).returncode:
            stamp.write_bytes(wanted)
            return
    sys.exit("The installation failed, for the reason above.")


def main() -> int:
    """Run the command that the first argument names."""
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"skentropy needs Python 3.11 or newer, not {sys.version.split()[0]}.")
    if len(sys.argv) < 2 or sys.argv[1] not in COMMANDS:
        sys.exit(__doc__)
    extra, module = COMMANDS[sys.argv[1]]
    # Nothing is compiled at installation, so without bytecode files every process
    # would compile scipy and pandas anew. Many container images set this variable.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    install(extra)
    if data := os.environ.get("SKENTROPY_DATA"):
        os.environ["SKENTROPY_DATA"] = str(Path(data).resolve())
    # The demo's files are named from where the user stands.
    folder = ROOT if sys.argv[1] == "test" else None
    return subprocess.run([PYTHON, "-m", *module, *sys.argv[2:]], cwd=folder).returncode


if __name__ == "__main__":
    sys.exit(main())
