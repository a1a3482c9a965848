import re
import shutil

import pytest

from sopcore.compiled.jit import PACKAGE, SOURCES, source_digest


@pytest.mark.parametrize("package", SOURCES)
def test_editing_a_kernel_or_what_it_calls_changes_its_cache_folder(tmp_path, package):
    copy = shutil.copytree(PACKAGE, tmp_path / "sopcore", ignore=shutil.ignore_patterns("__pycache__"))
    sources = [*copy.glob("compiled/*.py"), *copy.glob(f"{package}/*.py")]
    kernels = [path for path in sources if re.search("@(kernel|inline|fused)", path.read_text("utf-8"))]
    assert len(kernels) > 1
    for path in kernels:
        before = source_digest(SOURCES[package], copy)
        path.write_text(path.read_text("utf-8") + "\n", "utf-8")
        assert source_digest(SOURCES[package], copy) != before, path.name
