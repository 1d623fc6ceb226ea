"""Start-up, the cache of compiled code, and other processors."""

import json
import os
import subprocess
import sys
from pathlib import Path

from numpy.testing import assert_allclose, assert_array_equal

import skentropy as se
from skentropy._kernels.jit import kernel
from tests.contract import simulate


def run(code, **environment):
    result = subprocess.run(
        [sys.executable, "-c", code],
        env=os.environ | environment,
        cwd=Path(__file__).parents[2],
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0, result.stderr
    return json.loads(result.stdout)


def test_importing_loads_no_more_than_it_needs():
    loaded = run(
        "import json, sys, skentropy.simulate; print(json.dumps([*sys.modules]))"
    )
    assert not {"mne", "matplotlib", "tqdm", "dask"} & set(loaded)


def test_a_kernel_works_with_nowhere_to_cache_it():
    namespace = {}
    exec("def double(x): return 2 * x", namespace)  # It has no file, and so no folder.
    assert kernel(namespace["double"])(21) == 42


def test_a_processor_without_wide_vectors_gives_the_same():
    names = ["sample_entropy", "distribution_entropy", "fuzzy_entropy"]
    code = (
        "import json, skentropy as se; from tests.contract import simulate\n"
        f"print(json.dumps([getattr(se, f)(simulate()).tolist() for f in {names}]))"
    )
    generic = run(code, NUMBA_CPU_NAME="generic")
    native = [getattr(se, name)(simulate()) for name in names]
    assert_array_equal(generic[:2], native[:2])
    assert_allclose(generic[2], native[2], rtol=1e-13)
