"""The manual's examples run, and its references are complete."""

import re
import shlex
import subprocess
import sys

import pytest

import sopcore
from sopcore.colony.params import SPECS
from tests.helpers import ROOT, command

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(python|console|toml|csv)(?: (\S+))?\n(.*?)^```", re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize(
    "page", [p for p in PAGES if BLOCK.search(p.read_text(encoding="utf-8"))], ids=lambda p: p.name
)
def test_examples_run(page, tmp_path):
    """A page's blocks run in order, in one folder. A block with a file name is written to that file."""
    for language, file, body in BLOCK.findall(page.read_text(encoding="utf-8")):
        if file:
            (tmp_path / file).write_text(body, encoding="utf-8")
        elif language == "python":
            subprocess.run([sys.executable, "-c", body], cwd=tmp_path, check=True)
        else:
            for line in body.splitlines():
                program, *arguments = shlex.split(line, comments=True)
                result = command(*arguments, cwd=tmp_path)
                assert (program, result.returncode) == ("sopcore", 0), f"{line}\n{result.stderr}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_the_reference_lists_every_public_name_and_parameter():
    reference = (ROOT / "docs" / "reference.md").read_text(encoding="utf-8")
    assert [name for name in sopcore.__all__ if f"`{name}" not in reference] == []
    for name, spec in SPECS.items():
        assert (
            f"| `{name}` | {spec.symbol} | {getattr(sopcore.Params(), name)} | {spec.allowed} | {spec.help} |"
            in reference
        )
