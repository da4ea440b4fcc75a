"""The decorators that mark kernel functions, and calls from Python into their machine code.

Starting numba takes longer than most problems do, even with its own cache. So numba is imported only to
compile. The object code is kept on disk, and later runs hand it straight to llvmlite.
"""

import ctypes
import hashlib
import os
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache, wraps
from pathlib import Path
from typing import Any, TypeVar, cast, get_type_hints

import llvmlite
import llvmlite.binding as llvm

from rigorcis.errors import InputError
from rigorcis.solver.lattice.kernel.layout import PREFIX
from rigorcis.text import atomic_write

Function = TypeVar("Function", bound=Callable[..., Any])

_STEPS: list[Callable[..., Any]] = []
_ENTRIES: list[Callable[..., Any]] = []
# numba's convention: a status, and pointers to the result and to an exception before the arguments.
_PROTOTYPE = ctypes.CFUNCTYPE(ctypes.c_int32, ctypes.c_void_p, ctypes.c_void_p, ctypes.c_void_p)


def step(function: Function) -> Function:
    """Mark a function that kernel functions may call. From Python it stays plain Python."""
    _STEPS.append(function)
    return function


def entry(function: Function) -> Function:
    """Compile a function whose annotations are int or the array types of `layout`. It returns int or None."""
    _ENTRIES.append(function)

    @cache
    def native() -> Callable[[object, object, object], int]:
        return _PROTOTYPE(_engine().get_function_address(PREFIX + function.__name__))

    @wraps(function)
    def call(*arguments: object) -> int:
        words: list[int] = []
        _pack(parameters(function), arguments, words)
        result, error = ctypes.c_int64(), ctypes.c_void_p()
        if native()(ctypes.byref(result), ctypes.byref(error), (ctypes.c_int64 * len(words))(*words)):
            raise RuntimeError(f"the kernel failed in {function.__name__}")
        return result.value

    return cast(Function, call)


@cache
def parameters(owner: Any) -> list[Any]:
    """The annotations of a function's parameters, or of a named tuple's fields."""
    return [hint for name, hint in get_type_hints(owner, include_extras=True).items() if name != "return"]


def _pack(hints: Iterable[Any], arguments: Iterable[Any], words: list[int]) -> None:
    """Lay arguments out as numba holds them; `compiler` checks that it does."""
    for hint, argument in zip(hints, arguments, strict=True):
        if hint is int:
            words.append(int(argument))
        elif isinstance(argument, tuple):
            _pack(parameters(hint), argument, words)
        elif (argument.dtype, argument.ndim) == hint.__metadata__ and argument.flags.c_contiguous:
            address = argument.ctypes.data
            words += (0, 0, argument.size, argument.itemsize, address, *argument.shape, *argument.strides)
        else:
            raise TypeError(f"the kernel takes a C-ordered array of {hint.__metadata__} here")


def prepare(announce: Callable[[], None]) -> None:
    """Get the machine code ready, calling `announce` first if that means compiling."""
    if not _engine.cache_info().currsize and _stored() is None:
        announce()
    _engine()


@cache
def _engine() -> Any:
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), _machine())
    engine.add_object_file(llvm.ObjectFileRef.from_data(_stored() or _compiled()))
    engine.finalize_object()
    return engine


def _machine() -> Any:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    return target.create_target_machine(*_processor(), opt=3, codemodel="jitdefault", jit=True)


def _processor() -> tuple[str, str]:
    try:
        return llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot tell on every platform.
        return "", ""


def _places() -> list[Path]:
    """Where the object code of this source for this processor is kept. The first may be read-only."""
    here = Path(__file__).parent
    source = b"".join(path.read_bytes() for path in sorted(here.glob("*.py")))
    platform = repr((llvmlite.__version__, llvm.get_process_triple(), _processor())).encode()
    name = f"kernel-{hashlib.sha256(source + platform).hexdigest()[:16]}.o"
    user = (
        os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or os.path.expanduser("~/.cache")
    )
    return [here / "__pycache__" / name, Path(user, "rigorcis", name)]


def _stored() -> bytes | None:
    """The object code on disk. Its digest comes first, since a damaged file would crash the process."""
    for place in _places():
        with suppress(OSError):
            stored = place.read_bytes()
            if hashlib.sha256(stored[32:]).digest() == stored[:32]:
                return stored[32:]
    return None


def _compiled() -> bytes:
    from rigorcis.solver.lattice.kernel.compiler import compile_kernel

    code = compile_kernel({function: parameters(function) for function in _ENTRIES}, _STEPS, _machine())
    _store(code)
    return code


def _store(code: bytes) -> None:
    """In every place that takes it: the user's serves other installs of the same source too."""
    for place in _places():
        with suppress(OSError, InputError):
            place.parent.mkdir(parents=True, exist_ok=True)
            atomic_write(place, hashlib.sha256(code).digest() + code)
