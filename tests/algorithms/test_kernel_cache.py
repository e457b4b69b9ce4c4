"""A cached kernel is used again, but never once the source of what it calls has changed."""

import os
import subprocess
import sys

from tests.support import ROOT

CALLEE = "from milpwaste.algorithms.kernels import kernel\n\n@kernel\ndef rate():\n    return {}\n"
CALLER = """from milpwaste.algorithms.kernels import kernel
from study.callee import rate
from study.constants import EXTRA

@kernel
def cost():
    return 10 * rate() + EXTRA
"""


def run(folder, cache):
    code = "from study.caller import cost; print(cost(), len(cost.stats.cache_hits))"
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(cache), "PYTHONPATH": str(ROOT), "PYTHONDONTWRITEBYTECODE": "1"}
    return subprocess.check_output([sys.executable, "-c", code], cwd=folder, env=environment, text=True).split()


def test_a_change_in_another_file_reaches_a_cached_kernel(tmp_path):
    package, cache = tmp_path / "study", tmp_path / "cache"
    package.mkdir()
    for name, text in {"caller": CALLER, "callee": CALLEE.format(1), "constants": "EXTRA = 0"}.items():
        (package / f"{name}.py").write_text(text)
    assert run(tmp_path, cache) == ["10", "0"]
    assert run(tmp_path, cache) == ["10", "1"]
    (package / "callee.py").write_text(CALLEE.format(2))
    assert run(tmp_path, cache) == ["20", "0"]
    (package / "constants.py").write_text("EXTRA = 3")
    assert run(tmp_path, cache) == ["23", "0"]
    assert not list(package.rglob("*.nbi"))
    assert run(tmp_path, package / "callee.py" / "no folder can be here") == ["23", "0"]
