import numba
import pytest


@pytest.fixture(scope="session")
def antropy():
    """Its import would spend ten seconds compiling functions that no test calls."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(numba.config, "DISABLE_JIT", True)
        return pytest.importorskip("antropy")
