"""``python run.py`` in a fresh copy, with empty caches. It needs a network. Arguments: git revisions to compare."""

import os
import subprocess
import sys
import tempfile
import time
import zipfile
from pathlib import Path

from tests.helpers import ROOT, free_port


def measure(revision: str, folder: Path) -> None:
    subprocess.run(["git", "archive", "--output", folder / "copy.zip", revision], cwd=ROOT, check=True)
    with zipfile.ZipFile(folder / "copy.zip") as archive:
        archive.extractall(folder / "copy")
    empty = {name: str(folder / name) for name in ("PIP_CACHE_DIR", "UV_CACHE_DIR", "NUMBA_CACHE_DIR", "SOPCORE_HOME")}
    env = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")} | empty
    command = [getattr(sys, "_base_executable", sys.executable), "run.py", "--no-browser", "--port", str(free_port())]
    for title in ("first", "second"):
        started = time.monotonic()
        with subprocess.Popen(
            command, cwd=folder / "copy", env=env, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
        ) as process:
            try:
                if not any(line.startswith("SOP Lab is at") for line in process.stdout or ()):
                    sys.exit(f"{revision} did not start.")
                print(f"{revision}: the {title} start serves after {time.monotonic() - started:.1f} s", flush=True)
            finally:
                process.terminate()


def main() -> None:
    for revision in sys.argv[1:] or ["HEAD"]:
        with tempfile.TemporaryDirectory() as folder:
            measure(revision, Path(folder))


if __name__ == "__main__":
    main()
