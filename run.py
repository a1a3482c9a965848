"""Set SOP Lab up and start it.

python run.py [options of 'sopcore app']    open the dashboard
python run.py test [options of pytest]      run the linters and all tests
"""

# Written so that any old Python 3 gets as far as the message about its version.
import hashlib
import os
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent
OLDEST = (3, 11)
CHECKS = (["ruff", "check", "."], ["ruff", "format", "--check", "."], ["mypy"], ["lint-imports"])


def environment() -> Path:
    """Beside the code where that can be written, else in the home folder."""
    try:
        tempfile.TemporaryFile(dir=str(ROOT)).close()
    except OSError:
        return Path.home() / ".sopcore" / ("venv-" + hashlib.sha256(os.fsencode(str(ROOT))).hexdigest()[:8])
    return ROOT / ".venv"


def set_up(testing: bool) -> Path:
    """Install, unless that was done for these very requirements. Returns the environment's program folder."""
    folder = environment()
    programs = folder / ("Scripts" if os.name == "nt" else "bin")
    needs = (ROOT / "requirements.txt").read_bytes() + (ROOT / "pyproject.toml").read_bytes() + os.fsencode(str(ROOT))
    stamp, digest = folder / "installed.txt", hashlib.sha256(needs).hexdigest()
    if stamp.exists() and stamp.read_text() in ([digest + "+"] if testing else [digest, digest + "+"]):
        return programs
    print("Installing into", folder, "- this takes a few minutes, once.", flush=True)
    if not (programs / ("pip.exe" if os.name == "nt" else "pip")).exists() and subprocess.call(
        [sys.executable, "-m", "venv", str(folder)]
    ):
        sys.exit("Python could not make a virtual environment. On Debian or Ubuntu, install python3-venv.")
    pip = [str(programs / "python"), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    if not sys.dont_write_bytecode:
        pip.append("--no-compile")  # Python compiles a module when it is first used, and most never are
    if subprocess.call([*pip, "-e", ".[dev,cluster]" if testing else "."], cwd=str(ROOT)):
        sys.exit("The installation failed; pip's reason is above. The first start needs a network.")
    stamp.write_text(digest + "+" * testing)
    return programs


def main() -> int:
    if sys.version_info < OLDEST:
        sys.exit("SOP Lab needs Python 3.11 or newer, and this is Python " + sys.version.split()[0] + ".")
    testing = sys.argv[1:2] == ["test"]
    programs = set_up(testing)
    python = str(programs / "python")
    if not testing:
        command = [python, "-m", "sopcore", "app", *sys.argv[1:]]
        if os.name != "nt":
            os.execv(python, command)  # so that a signal meant for this process reaches the server
        return subprocess.call(command)
    # The solver compiles while the linters work.
    compiling = subprocess.Popen([python, "-c", "from sopcore.jobs.tasks import warm_up; warm_up()"], cwd=str(ROOT))
    failed = [check for check in CHECKS if subprocess.call([str(programs / check[0]), *check[1:]], cwd=str(ROOT))]
    compiling.wait()
    pytest = [python, "-m", "pytest", "-n", "2", "--dist", "loadgroup", *sys.argv[2:]]
    return subprocess.call(pytest, cwd=str(ROOT)) or len(failed)


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)
