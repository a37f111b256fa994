"""The decorators, and what their cache depends on."""

import os
import subprocess
import sys

import numba
import pytest

from aidfront.heuristics.algorithms import erns_de
from aidfront.models.bounds import ascent
from aidfront.models.jit.cache import imported_by
from aidfront.models.jit.compiling import kernel, on_first_compile

WITHOUT_PRIVATE_OPTIONS = """
import numpy as np
from numba.core.cpu import CPUTargetOptions

for holder in CPUTargetOptions.__mro__:
    for name in {"_nrt", "no_cfunc_wrapper"} & set(vars(holder)):
        delattr(holder, name)

from aidfront.models.jit.compiling import kernel
from aidfront.models.jit.kernel_types import Float1, Int1
from aidfront.models.jit.ordering import sort_by

@kernel
def sort(order: Int1, key: Float1) -> None:
    sort_by(order, key)

order = np.arange(3)
sort(order, np.array([3.0, 1.0, 2.0]))
print(*order)
"""


@pytest.mark.slow
def test_kernels_compile_when_numba_drops_its_private_options(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(WITHOUT_PRIVATE_OPTIONS)
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, env=environment)
    assert done.stdout.split() == ["1", "2", "0"], done.stderr


def test_a_kernel_depends_on_the_compiled_code_that_it_imports_and_no_other():
    search, bounds = imported_by(erns_de.__name__), imported_by(ascent.__name__)
    assert "aidfront.heuristics.operators.augmenting" in search
    assert not [name for name in search if "models.bounds" in name or "guided" in name]
    assert not [name for name in bounds if "heuristics" in name]


THREE_KERNELS = """
from aidfront.models.jit.compiling import kernel
""" + "".join(f"\n@kernel\ndef add_{n}(to: int) -> int:\n    return to + {n}\n" for n in range(3))

READY_AND_CALL = """
import sys
import adding
from aidfront.models.jit.precompile import compile_kernels

compile_kernels("adding", workers=2)
print(adding.add_0(1), adding.add_1(1), adding.add_2(1), "numba.np.linalg" in sys.modules)
"""


@pytest.mark.slow
def test_two_workers_fill_the_cache_and_a_later_run_loads_no_compiler(tmp_path):
    (tmp_path / "adding.py").write_text(THREE_KERNELS)
    (tmp_path / "script.py").write_text(READY_AND_CALL)
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    command = sys.executable, tmp_path / "script.py"
    cold, warm = (
        subprocess.run(command, capture_output=True, text=True, env=environment) for _ in range(2)
    )
    assert cold.stdout.split() == ["1", "2", "3", "True"], cold.stderr
    assert warm.stdout.split() == ["1", "2", "3", "False"], warm.stderr
    assert (cold.stderr.count("Compiling"), warm.stderr) == (1, "")


def add(to: int) -> int:
    return to + 1234567


def is_cached(folder):
    """Make the kernel anew, as another run would. Whether it needed no compiling."""
    compiles = []
    with pytest.MonkeyPatch.context() as patch, on_first_compile(lambda: compiles.append(True)):
        patch.setattr(numba.config, "CACHE_DIR", str(folder))
        assert kernel(add)(1) == 1234568
    return not compiles


DAMAGE = {
    "emptied": lambda data: b"",
    "truncated": lambda data: data[: len(data) // 2],
    "zeroed": lambda data: bytes(len(data)),
    # In the data, this changes the machine code's constant and leaves a valid file.
    "altered": lambda data: data.replace((1234567).to_bytes(4, "little"), bytes(4)),
}


@pytest.mark.parametrize(
    ("suffix", "damage"),
    [("nbi", "emptied"), ("nbi", "truncated"), ("nbi", "zeroed"), *(("nbc", it) for it in DAMAGE)],
)
def test_a_damaged_cache_is_a_miss_and_heals(tmp_path, suffix, damage):
    assert not is_cached(tmp_path)
    (file,) = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(DAMAGE[damage](file.read_bytes()))
    assert [is_cached(tmp_path), is_cached(tmp_path)] == [False, True]


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_cache_that_cannot_be_written_is_no_error(tmp_path, suffix):
    is_cached(tmp_path)
    (file,) = tmp_path.rglob(f"*.{suffix}")
    file.unlink()
    file.mkdir()
    assert not is_cached(tmp_path)
