import contextlib
import io
import pickle
import struct
import tracemalloc
import zipfile
import zlib
from fractions import Fraction

import h5py
import numpy as np
import pytest
import scipy.io
import scipy.sparse

from rigorcis.errors import InputError
from tests.auditor.files import CONTAINERS, write_arrays, write_mat73
from tests.auditor.systems import box, entries, reading

POLYTOPE = {"A": [[1.0, 0], [0, 2], [-3, -4]], "b": [0.1, 5, 6]}
ROWS = ((1, 0, Fraction(0.1)), (0, 2, 5), (-3, -4, 6))


@pytest.fixture
def path(tmp_path):
    return tmp_path / "set.dat"


def refused_in_little_memory(path, message):
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=message):
            reading(path)
        assert tracemalloc.get_traced_memory()[1] < 10 << 20
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("container", CONTAINERS)
class TestEveryContainer:
    def test_a_polytope_keeps_its_binary_values(self, path, container):
        assert reading(write_arrays(path, container, POLYTOPE)).claimed.rows == ROWS

    def test_boxes_with_three_axes(self, path, container):
        write_arrays(path, container, {"boxes": [[[0, 1], [2, 3]], [[4, 5], [6, 7]]]})
        assert list(reading(path).claimed.boxes) == [box(0, 1, 2, 3), box(4, 5, 6, 7)]

    def test_no_boxes(self, path, container):
        assert len(reading(write_arrays(path, container, {"boxes": np.empty((0, 4))})).claimed.boxes) == 0

    @pytest.mark.parametrize(
        ("arrays", "message"),
        [
            ({"A": [[1, 0, 0]], "b": [1]}, "2 states"),
            ({"A": [[1, 0]], "b": [1, 2]}, "one entry a row"),
            ({"A": [[1, np.nan]], "b": [1]}, r"NaN at index \[0, 1\]"),
            ({"A": [[1, np.inf]], "b": [1]}, "infinite"),
            ({**POLYTOPE, "Ae": [[1, 1]], "be": [0]}, "equalities"),
            ({**POLYTOPE, "boxes": [[0, 1, 0, 1]]}, "holds both"),
            ({"boxes": [[0, 1, 1, 0]]}, "y has lo = 1.* above hi = 0"),
            ({"boxes": [[0, 1]]}, "2 states"),
            ({"other": [1]}, "holds 'other'"),
        ],
    )
    def test_refusals(self, path, container, arrays, message):
        with pytest.raises(InputError, match=message):
            reading(write_arrays(path, container, arrays))

    def test_cut_short_anywhere(self, path, container):
        data = write_arrays(path, container, POLYTOPE).read_bytes()
        for length in range(20, len(data), len(data) // 20):
            path.write_bytes(data[:length])
            with pytest.raises(InputError):
                reading(path)


def test_a_mat_file_with_any_byte_damaged_is_read_or_refused(path):
    data = write_arrays(path, "mat5", POLYTOPE).read_bytes()
    for place in range(124, len(data)):
        path.write_bytes(data[:place] + bytes([data[place] ^ 0x68]) + data[place + 1 :])
        with contextlib.suppress(InputError):
            assert len(reading(path).claimed.rows) == 3


def test_arrays_in_memory():
    assert reading(POLYTOPE).claimed.rows == ROWS
    assert entries(reading(np.array([[0, 1, 2, 3, -1, 0]])).claimed) == [(box(0, 1, 2, 3), [box(-1, 0)])]
    assert list(reading(np.float32([[0, 0.1, 2, 3]])).claimed.boxes) == [box(0, "13421773/134217728", 2, 3)]
    with pytest.raises(InputError, match="not an array of real numbers"):
        reading([[0, 1, 2], [3]])


def test_other_names_of_a_polytope():
    left, right = POLYTOPE.values()
    assert reading({"H": left, "h": right}).claimed.rows == ROWS
    assert reading({"G": left, "g": right}, names={"A": "G", "b": "g"}).claimed.rows == ROWS


def test_a_system_matrix_is_not_taken_for_the_polytope():
    workspace = {"A": np.eye(2), "b": [0, 1], "H": POLYTOPE["A"], "h": POLYTOPE["b"]}
    with pytest.raises(InputError, match="holds both 'A' with 'b' and 'H' with 'h'"):
        reading(workspace)
    found = reading(workspace, names={"H": "H"})
    assert (found.claimed.rows, found.remarks[-1]) == (ROWS, "Passed over: 'A', 'b'.")


@pytest.mark.parametrize(
    ("names", "message"), [({"A": "G"}, "there is no 'G'"), ({"G": "note"}, "layout's name first")]
)
def test_names_that_do_not_fit(names, message):
    with pytest.raises(InputError, match=message):
        reading({**POLYTOPE, "note": [1]}, names=names)


def test_sparse_matrices(path):
    sparse = scipy.sparse.csc_matrix(POLYTOPE["A"])
    scipy.io.savemat(path, {**POLYTOPE, "A": sparse}, appendmat=False)
    assert reading(path).claimed.rows == ROWS
    write_mat73(path, {"b": np.array(POLYTOPE["b"])})
    with h5py.File(path, "r+") as file:
        group = file.create_group("A")
        group.attrs["MATLAB_sparse"] = 3
        group["jc"], group["ir"], group["data"] = sparse.indptr, sparse.indices, sparse.data
    assert reading(path).claimed.rows == ROWS


def test_a_workspace_may_hold_other_things(path):
    scipy.io.savemat(path, {"note": "text", "options": {"steps": 3}, **POLYTOPE}, appendmat=False)
    assert reading(path).claimed.rows == ROWS


class Touch:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return open, (str(self.path), "w")


def test_no_pickle_is_loaded(path, tmp_path):
    marker = tmp_path / "loaded"
    write_arrays(path, "npz", {"boxes": np.array([Touch(marker)])})
    with pytest.raises(InputError, match="never loaded"):
        reading(path)
    path.write_bytes(pickle.dumps(Touch(marker)))
    with pytest.raises(InputError):
        reading(path)
    assert not marker.exists()


@pytest.mark.parametrize("way", ["link", "soft link", "storage", "virtual"])
def test_no_other_file_is_read(path, tmp_path, way):
    other = str(write_arrays(tmp_path / "other.h5", "h5", {"boxes": [[0.0, 1, 0, 1]]}))
    with h5py.File(path, "w") as file:
        if way == "link":
            file["boxes"] = h5py.ExternalLink(other, "boxes")
        elif way == "soft link":
            file["hidden"], file["boxes"] = h5py.ExternalLink(other, "boxes"), h5py.SoftLink("/hidden")
        elif way == "storage":
            file.create_dataset("boxes", (1, 4), "u1", external=[(other, 0, 4)])
        else:
            layout = h5py.VirtualLayout((1, 4), float)
            layout[:] = h5py.VirtualSource(other, "boxes", (1, 4))
            file.create_virtual_dataset("boxes", layout)
    with pytest.raises(InputError, match=r"link|other files"):
        reading(path)


def test_hdf5_that_declares_a_trillion_cells(path):
    with h5py.File(path, "w") as file:
        file.create_dataset("pavings", (10**12, 4), float, chunks=(16, 4))
    refused_in_little_memory(path, "past the limit")


def test_hdf5_whose_numbers_were_never_written(path):
    with h5py.File(path, "w") as file:
        file.create_dataset("boxes", (10**7, 4), float)
    refused_in_little_memory(path, "never written")


def test_hdf5_chunk_that_unpacks_past_its_size(path):
    with h5py.File(path, "w") as file:
        node = file.create_dataset("boxes", (1, 4), float, chunks=(1, 4), compression="gzip")
        node.id.write_direct_chunk((0, 0), zlib.compress(bytes(20 << 20), 1))
    refused_in_little_memory(path, "more than its declared size")


def test_npz_that_declares_a_trillion_cells(path):
    header = io.BytesIO()
    np.lib.format.write_array_header_1_0(
        header, {"descr": "<f8", "fortran_order": False, "shape": (10**12, 4)}
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("boxes.npy", header.getvalue())
    refused_in_little_memory(path, "past the limit")


@pytest.mark.parametrize(
    ("offset", "message"), [(4, "past the limit"), (32, "past the limit"), (60, "wrong size")]
)
def test_mat_that_declares_gigabytes(path, offset, message):
    """The offsets are those of the variable's size, its number of rows, and the size of its numbers."""
    data = write_arrays(path, "mat5", {"boxes": [[0.0, 1, 0, 1]]}).read_bytes()
    variable = bytearray(data[128:])
    struct.pack_into("<I", variable, offset, 2**31 - 8)
    packed = zlib.compress(variable + bytes(20 << 20), 1)
    path.write_bytes(data[:128] + struct.pack("<II", 15, len(packed)) + packed)
    refused_in_little_memory(path, message)
