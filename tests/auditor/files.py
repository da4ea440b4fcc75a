"""Writers of other tools' layouts, from their descriptions."""

import h5py
import numpy as np
import scipy.io

CONTAINERS = ["npz", "h5", "mat5", "mat5z", "mat73"]


def write_arrays(path, container, arrays):
    arrays = {name: np.asarray(array) for name, array in arrays.items()}
    if container == "npz":
        with open(path, "wb") as file:
            np.savez_compressed(file, **arrays)
    elif container == "h5":
        with h5py.File(path, "w") as file:
            for name, array in arrays.items():
                file.create_dataset(name, data=array, compression="gzip" if array.size > 1 else None)
    elif container == "mat73":
        write_mat73(path, arrays)
    else:
        scipy.io.savemat(path, arrays, appendmat=False, do_compression=container == "mat5z")
    return path


def write_mat73(path, arrays):
    """HDF5 behind a 512-byte header. Arrays have two axes or more, in reverse order."""
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, array in arrays.items():
            logical, matrix = array.dtype == bool, np.atleast_2d(array)
            if array.size:
                node = file.create_dataset(name, data=matrix.T.astype(np.uint8 if logical else float))
            else:
                node = file.create_dataset(name, data=np.array(matrix.shape, dtype=np.uint64))
                node.attrs["MATLAB_empty"] = np.uint8(1)
            node.attrs["MATLAB_class"] = np.bytes_("logical" if logical else "double")
    with open(path, "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")


def scots(states, inputs, rows, size):
    """Each grid is (eta, lower left, upper right); each row is a cell's index and its inputs' indices."""
    lines = ["#SCOTS:v0.2", "#TYPE:STATICCONTROLLER"]
    for name, grid in (("STATE_SPACE", states), ("INPUT_SPACE", inputs)):
        lines += [f"#SCOTS:{name}", "#TYPE:UNIFORMGRID", "#MEMBER:DIM", len(grid[0])]
        for key, vector in zip(("ETA", "LOWER_LEFT", "UPPER_RIGHT"), grid, strict=True):
            lines += [f"#VECTOR:{key}", f"#BEGIN:{len(vector)}", *vector, "#END"]
    lines += ["#TYPE:WINNINGDOMAIN", "#SCOTS:a comment", "#MATRIX:DATA", f"#BEGIN:{size}"]
    lines += [" ".join(map(str, row)) + " " for row in rows]
    return "\n".join(map(str, [*lines, "#END", ""]))
