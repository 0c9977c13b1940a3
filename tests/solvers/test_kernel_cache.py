import numpy as np
import pytest

from fipy_fishery._solvers import jit, kernel_cache
from fipy_fishery._solvers.kernel_cache import KernelFiles

KEY, CODE = ("types", "processor"), {"code": bytes(range(200))}


@pytest.mark.parametrize(
    "damage",
    [lambda b: b"", lambda b: b[:100], lambda b: b[:-50] + b"x" + b[-49:], lambda b: bytes(len(b))],
)
def test_a_damaged_kernel_is_not_loaded_and_is_replaced(tmp_path, damage):
    files = KernelFiles(tmp_path, "step")
    files.save(KEY, CODE)
    (path,) = tmp_path.iterdir()
    path.write_bytes(damage(path.read_bytes()))
    assert files.load(KEY) is None
    files.save(KEY, CODE)
    assert files.load(KEY) == CODE


def test_a_kernel_from_other_source_is_not_loaded(tmp_path, monkeypatch):
    KernelFiles(tmp_path, "step").save(KEY, CODE)
    monkeypatch.setattr(kernel_cache, "_source_digest", lambda: b"upgraded")
    assert KernelFiles(tmp_path, "step").load(KEY) is None


def total(values):
    return values.sum()


def test_kernels_work_without_numbas_private_parts(monkeypatch):
    assert jit.compiler_options()["_nrt"] is False
    monkeypatch.setattr(jit, "CPUTargetOptions", object)
    monkeypatch.setattr(jit, "_has_cache_file", lambda compiled: False)
    compiled = jit.kernel(total)
    assert compiled(np.arange(4.0)) == 6
    assert "_nrt" not in compiled.targetoptions
    assert compiled.stats.cache_path is None
