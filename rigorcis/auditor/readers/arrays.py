"""Named numeric arrays from .npz, HDF5 and MAT files, each sized up before it is loaded.

Only numbers are ever loaded: no pickle, MATLAB object or link to another file is followed.
"""

import io
import math
import struct
import warnings
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from rigorcis.auditor.readers import limits
from rigorcis.errors import InputError
from rigorcis.text import quoted

Array = NDArray[Any]

_HDF5 = b"\x89HDF\r\n\x1a\n"
_MAT_HEADER = 128
_MAT_COMPRESSED = 15
_MAT_NUMERIC = {"double", "single", "logical", "sparse"} | {
    f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)
}


@dataclass(frozen=True)
class Arrays:
    where: str
    container: str
    loaders: Mapping[str, Callable[[], Any]]
    loaded: set[str] = field(default_factory=set)

    @classmethod
    def of(cls, given: Mapping[str, Any], where: str) -> "Arrays":
        def load(name: str) -> Array:
            try:
                return np.asarray(given[name])
            except (ValueError, TypeError):
                raise _not_numbers(f"{where}, array {name!r}") from None

        return cls(where, "arrays", {str(name): partial(load, name) for name in given})

    def __contains__(self, name: str) -> bool:
        return name in self.loaders

    def renamed(self, names: Mapping[str, str]) -> "Arrays":
        """`names` maps the name that a layout uses to the one that this file uses."""
        if missing := [name for name in names.values() if name not in self]:
            raise InputError(
                f"{self.where}: there is no {quoted(missing[0])}. The file holds {self.names()}."
            )
        others = {name: load for name, load in self.loaders.items() if name not in names.values()}
        return replace(self, loaders=others | {new: self.loaders[old] for new, old in names.items()})

    def names(self, chosen: Iterable[str] | None = None) -> str:
        """What the file holds, for a message."""
        listed = [quoted(name) for name in sorted(self.loaders if chosen is None else chosen)]
        return ", ".join(listed[:12] + ["…"] * (len(listed) > 12)) or "no arrays"

    def __getitem__(self, name: str) -> Array:
        """An array of real numbers or truth values, with no NaN."""
        if name not in self:
            raise InputError(f"{self.where}: the array {name!r} is missing. The file holds {self.names()}.")
        place = f"{self.where}, array {name!r}"
        self.loaded.add(name)
        with _damage(place):
            array = np.asarray(self.loaders[name]())
        if array.dtype.kind not in "biuf":
            raise _not_numbers(place)
        if array.dtype.kind == "f" and np.isnan(array).any():
            index = np.unravel_index(np.isnan(array).argmax(), array.shape)
            raise InputError(f"{place}: NaN at index {list(map(int, index))}. Replace or remove it.")
        return array


def open_arrays(data: bytes, where: str) -> Arrays | None:
    """The arrays of a file, or None if it does not start like any of the containers."""
    with _damage(where):
        if data.startswith(b"PK"):
            return Arrays(where, "npz", _npz(data, where))
        if data.startswith(b"\x93NUMPY"):
            return Arrays(where, "npy", {"boxes": partial(_npy, io.BytesIO(data), where)})
        if data.startswith(b"MATLAB 7.3"):
            return Arrays(where, "MAT 7.3", _hdf5(data, where, matlab=True))
        if data.startswith(b"MATLAB 5.0 MAT"):
            return Arrays(where, "MAT 5", _mat5(data, where))
        # HDF5 allows a block of the user's own first, of 512 bytes times a power of two.
        if data.startswith(_HDF5[:4]) or any(data.startswith(_HDF5, 512 << k) for k in range(8)):
            return Arrays(where, "HDF5", _hdf5(data, where, matlab=False))
    return None


@contextmanager
def _damage(where: str) -> Iterator[None]:
    """The libraries raise errors of almost every type on a damaged file."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        cause = quoted(error)
        raise InputError(f"{where}: damaged or cut short ({cause}). Write or copy it again.") from error


def _not_numbers(where: str) -> InputError:
    return InputError(
        f"{where}: not an array of real numbers. Objects, pickles, structs, cells and text are never loaded: "
        "save plain numeric arrays."
    )


def _fits(shape: tuple[int, ...], item_bytes: int, where: str) -> None:
    limits.at_most(math.prod(map(int, shape)) * item_bytes, limits.FILE_BYTES, "bytes of an array", where)


def _npz(data: bytes, where: str) -> dict[str, Callable[[], Any]]:
    archive = zipfile.ZipFile(io.BytesIO(data))

    def load(member: zipfile.ZipInfo) -> Array:
        # Only deflate is unpacked a bounded piece at a time, and numpy writes nothing else.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError(f"{where}: unusual compression. Write the file with numpy.savez_compressed.")
        limits.at_most(member.file_size, limits.FILE_BYTES, "unzipped bytes", where)
        with archive.open(member) as stream:
            return _npy(stream, f"{where}, array {member.filename.removesuffix('.npy')!r}")

    return {member.filename.removesuffix(".npy"): partial(load, member) for member in archive.infolist()}


def _npy(stream: IO[bytes], where: str) -> Array:
    npy: Any = np.lib.format
    head = io.BytesIO(stream.read(1 << 14))
    header = npy.read_array_header_1_0 if npy.read_magic(head) == (1, 0) else npy.read_array_header_2_0
    shape, _, dtype = header(head)
    if dtype.hasobject:
        raise _not_numbers(where)
    _fits(shape, dtype.itemsize, where)
    stream.seek(0)
    return np.asarray(npy.read_array(stream, allow_pickle=False))


def _hdf5(data: bytes, where: str, *, matlab: bool) -> dict[str, Callable[[], Any]]:
    import h5py

    file = h5py.File(io.BytesIO(data), "r")

    def member(group: Any, name: str, place: str) -> Any:
        if not isinstance(group.get(name, getlink=True), h5py.HardLink):
            raise InputError(f"{place}: a link, which is not followed. Store the data in the file itself.")
        return group[name]

    def load(name: str) -> Any:
        place = f"{where}, array {name!r}"
        node = member(file, name, place)
        if matlab and "MATLAB_sparse" in node.attrs:
            parts = {key: _dataset(member(node, key, place), place) for key in node}
            return _dense(parts, int(node.attrs["MATLAB_sparse"]), place)
        array = _dataset(node, place)
        if not matlab:
            return array
        kind = np.asarray(node.attrs.get("MATLAB_class", "double")).astype(str).item()
        if kind not in _MAT_NUMERIC:
            raise _not_numbers(place)
        if node.attrs.get("MATLAB_empty", 0):
            # An empty array is stored as its size.
            return np.empty(0)
        # MATLAB stores columns first, so HDF5 sees its axes in reverse.
        return array.T.astype(bool) if kind == "logical" else array.T

    return {name: partial(load, name) for name in file if isinstance(name, str) and name[:1] != "#"}


def _dataset(node: Any, where: str) -> Array:
    import h5py

    if not isinstance(node, h5py.Dataset) or node.dtype.kind not in "biuf" or node.shape is None:
        raise _not_numbers(where)
    if node.is_virtual or node.external:
        raise InputError(f"{where}: its data is in other files, which are not read. Store it in this one.")
    _fits(node.shape, node.dtype.itemsize, where)
    if node.size and not node.id.get_storage_size():
        raise ValueError("it is declared, but its numbers were never written")
    if node.chunks:
        _fits(node.chunks, node.dtype.itemsize, where)
        if node.compression == "gzip":
            _check_chunks(node, where)
    return np.asarray(node[()])


def _check_chunks(node: Any, where: str) -> None:
    """HDF5 unpacks a chunk to its end, however far that is past the size that the file declares."""
    room = math.prod(node.chunks) * node.dtype.itemsize + 1024
    chunks: list[Any] = []
    node.id.chunk_iter(chunks.append)
    _fits((len(chunks), *node.chunks), node.dtype.itemsize, where)
    for chunk in chunks:
        skipped, packed = node.id.read_direct_chunk(chunk.chunk_offset)
        if not skipped and len(zlib.decompressobj().decompress(packed, room)) == room:
            raise ValueError("a chunk unpacks to more than its declared size")


def _dense(parts: dict[str, Array], rows: int, where: str) -> Array:
    """A sparse matrix of a MAT 7.3 file: where each column starts, row numbers, and values."""
    starts = parts["jc"].astype(np.int64)
    _fits((rows, len(starts)), 8, where)
    matrix = np.zeros((rows, len(starts) - 1))
    if starts[-1]:
        columns = np.searchsorted(starts, np.arange(len(parts["ir"])), side="right") - 1
        matrix[parts["ir"], columns] = parts["data"]
    return matrix


def _mat5(data: bytes, where: str) -> dict[str, Callable[[], Any]]:
    from scipy.io import loadmat, whosmat

    header = data[:_MAT_HEADER]
    tag = struct.Struct({b"IM": "<II", b"MI": ">II"}[header[-2:]])

    def unpacked(element: memoryview, most: int) -> bytes:
        if tag.unpack_from(element)[0] == _MAT_COMPRESSED:
            return zlib.decompressobj().decompress(element[tag.size :], most)
        return bytes(element[:most])

    def length(element: memoryview) -> int:
        return tag.size + int(tag.unpack(unpacked(element, tag.size))[1])

    def load(element: memoryview, name: str, shape: tuple[int, ...], kind: str) -> Any:
        place = f"{where}, array {name!r}"
        if kind not in _MAT_NUMERIC:
            raise _not_numbers(place)
        # scipy would unpack without a bound, so it is handed one variable, already unpacked.
        _fits((length(element),), 1, place)
        _fits(shape, 1 if kind == "logical" else 8, place)
        variable = unpacked(element, length(element))
        _check_types(variable, tag)
        with warnings.catch_warnings(action="ignore"):
            array = loadmat(io.BytesIO(header + variable))[name]
        if not isinstance(array, np.ndarray):
            array.check_format(full_check=True)
            array = array.toarray()
        return array.astype(bool) if kind == "logical" else array

    loaders: dict[str, Callable[[], Any]] = {}
    start = _MAT_HEADER
    while start < len(data):
        end = start + tag.size + tag.unpack_from(data, start)[1]
        if end > len(data):
            raise ValueError("a variable ends after the file does")
        element = memoryview(data)[start:end]
        try:
            name, shape, kind = whosmat(io.BytesIO(header + unpacked(element, min(length(element), 1024))))[0]
        except TypeError:
            pass  # A MATLAB object, which has no shape. Saved workspaces often hold some.
        else:
            loaders[name] = partial(load, element, name, shape, kind)
        start = end
    return loaders


def _check_types(variable: bytes, tag: struct.Struct) -> None:
    """scipy's reader crashes the interpreter on a part whose type is not one of the numeric ones."""
    start = tag.size
    while start < len(variable):
        kind, size = tag.unpack_from(variable, start)
        if kind >> 16:
            # The short form: type, size and up to four bytes of data in the space of one tag.
            kind, size = kind & 0xFFFF, 0
        start += tag.size + size
        if kind not in (1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16) or start > len(variable):
            raise ValueError("a variable has a part of unknown type or wrong size")
        start += -size % 8
