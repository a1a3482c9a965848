"""The browser's modules: Biome lints them, tsc checks their JSDoc types, and no script hides in Python."""

import re
import shutil
import subprocess

import pytest

from tests.helpers import ROOT, missing

TOOLS = {
    "biome": ("@biomejs/biome/bin/biome", "check", "--error-on-warnings", "."),
    "tsc": ("typescript/bin/tsc", "--project", "."),
}
SCRIPT = re.compile(
    r"export default|addEventListener|document\.(getEl|query|createEl)|\) => |<script>(?!\{get_plotlyjs)"
)


def run(tool, folder):
    program, *arguments = TOOLS[tool]
    if not shutil.which("node"):
        missing(f"Node was not found, so {tool} did not check the JavaScript")
    if not (ROOT / "node_modules" / program).exists():
        missing(f"{tool} is not installed, so it did not check the JavaScript; 'npm install' fetches it")
    command = [shutil.which("node"), ROOT / "node_modules" / program, *arguments]
    return subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8")


@pytest.mark.parametrize("tool", TOOLS)
def test_the_modules_pass(tool):
    done = run(tool, ROOT)
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.parametrize(
    ("tool", "faulty", "named"),
    [("biome", "debugger;\n", "noDebugger"), ("tsc", '/** @type {number} */\nexport const one = "1";\n', "TS2322")],
)
def test_the_settings_catch_a_fault(tool, faulty, named, tmp_path):
    for name in ("biome.json", "tsconfig.json"):
        shutil.copy(ROOT / name, tmp_path)
    (tmp_path / "sopcore" / "web").mkdir(parents=True)
    (tmp_path / "sopcore" / "web" / "faulty.js").write_text(faulty)
    done = run(tool, tmp_path)
    assert done.returncode and named in done.stdout + done.stderr


def test_no_script_stands_in_a_python_string():
    assert [path.name for path in ROOT.glob("sopcore/**/*.py") if SCRIPT.search(path.read_text(encoding="utf-8"))] == []
