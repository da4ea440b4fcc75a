import numpy as np
import pytest

from rigorcis.solver.lattice.kernel import jit, passes
from rigorcis.solver.lattice.kernel.layout import NODE


def test_the_kernel_refuses_arrays_that_it_would_misread():
    with pytest.raises(TypeError, match="C-ordered"):
        passes.refresh(np.zeros(4, dtype=np.int64))
    with pytest.raises(TypeError, match="C-ordered"):
        passes.refresh(np.zeros(4, dtype=NODE)[::2])


def test_code_goes_to_the_next_place_if_one_cannot_be_written_and_is_dropped_if_damaged(
    tmp_path, monkeypatch
):
    (tmp_path / "file").touch()
    places = [tmp_path / "file" / "kernel.o", tmp_path / "cache" / "kernel.o"]
    monkeypatch.setattr(jit, "_places", lambda: places)
    assert jit._stored() is None
    jit._store(b"machine code")
    assert jit._stored() == b"machine code"
    places[1].write_bytes(places[1].read_bytes()[:-1])
    assert jit._stored() is None
