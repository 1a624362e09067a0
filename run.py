"""Set up .venv beside this file, then run rdnset or its tests in it.

python3 run.py demo      any rdnset command
python3 run.py test      the tests, without the long runs unless --all follows; further arguments go to pytest
python3 run.py lint      ruff on all code, and mypy on the source
"""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def set_up(extra: str) -> None:
    """Install once, and again whenever the requirements change."""
    wanted = hashlib.sha256(b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt")))
    stamp = VENV / f"installed-{extra or 'core'}-{wanted.hexdigest()[:12]}"
    if stamp.exists():
        return
    print(f"Setting up {VENV} ...", file=sys.stderr)
    project = f".[{extra}]" if extra else "."
    create = [sys.executable, "-m", "venv", VENV]
    install = [
        PYTHON,
        "-m",
        "pip",
        "install",
        "-q",
        "--no-compile",  # Python compiles what is imported, which is a small part of what is installed
        "--disable-pip-version-check",
        "-c",
        "constraints.txt",
        "-e",
        project,
    ]
    for step in (create, install):
        if subprocess.call(step, cwd=ROOT, stdout=sys.stderr):
            sys.exit("The set-up failed; see above. It needs Python's venv module and a way to the package index.")
    stamp.touch()


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("rdnset needs Python 3.11 or later.")
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or every process would compile pandas again
    if arguments[:1] == ["test"]:
        set_up("dev")
        others = [argument for argument in arguments[1:] if argument != "--all"]
        selection = [] if "--all" in arguments else ["-m", "not slow"]
        pytest = [PYTHON, "-m", "pytest", "-q", "-n", "2", "--dist", "worksteal"]
        return subprocess.call([*pytest, *selection, *others], cwd=ROOT)
    if arguments == ["lint"]:
        set_up("dev")
        steps = (["ruff", "check", "."], ["ruff", "format", "--check", "."], ["mypy"])
        return max(subprocess.call([PYTHON, "-m", *step], cwd=ROOT) for step in steps)
    set_up("")
    return subprocess.call([PYTHON, "-m", "rdnset", *arguments])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
