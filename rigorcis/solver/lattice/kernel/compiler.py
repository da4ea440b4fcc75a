"""From the kernel's functions to object code that needs nothing of numba's to run."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from typing import Any, get_type_hints
from unittest.mock import patch

import llvmlite.binding as llvm
import numba
import numpy as np
from numba.core import codegen
from numba.core.compiler_lock import global_compiler_lock
from numba.core.datamodel import default_manager
from numba.extending import intrinsic, register_jitable

from rigorcis.solver.lattice.kernel.layout import PREFIX

# The kernel allocates nothing, so it can do without reference counts, which would dominate its time.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
_SKIPPED = {
    codegen.JITCodeLibrary: ("_optimize_functions", "_optimize_final_module", "_finalize_specific"),
    codegen.JITCPUCodegen: ("_add_module", "set_env"),
}
_ARRAY_FIELDS = ("meminfo", "parent", "nitems", "itemsize", "data", "shape", "strides")


def compile_kernel(
    entries: Mapping[Callable[..., Any], list[Any]], steps: Iterable[Callable[..., Any]], machine: Any
) -> bytes:
    """Object code with a symbol for each entry: a function of the address of its packed arguments."""
    with _unoptimised():
        for function in (*steps, *entries):
            register_jitable(**_OPTIONS)(function)
        module, *others = (_translate(function, hints) for function, hints in entries.items())
    for other in others:
        module.link_in(other)
    for value in (*module.functions, *module.global_variables):
        if not (value.is_declaration or value.name.startswith(PREFIX)):
            value.linkage = "internal"
    # Loops here run over a handful of axes, so vectors and unrolling only add to their cost.
    options = llvm.create_pipeline_tuning_options(speed_level=3)
    options.loop_vectorization = options.slp_vectorization = False
    options.loop_unrolling = options.loop_interleaving = False
    builder = llvm.create_pass_builder(machine, options)
    builder.getModulePassManager().run(module, builder)
    needed = [f.name for f in module.functions if f.is_declaration and not f.name.startswith("llvm.")]
    if needed:
        raise RuntimeError(f"with numba {numba.__version__} the kernel would need {', '.join(needed)}")
    return bytes(machine.emit_object(module))


@contextmanager
def _unoptimised() -> Iterator[None]:
    """numba would optimise and assemble each function again for every caller. Only its IR is wanted.

    A numba that lacks one of the skipped methods just takes longer.
    """
    settings = {
        "OPT": type(numba.config.OPT)(0),
        "LOOP_VECTORIZE": False,
        "DISABLE_JIT": False,
        "BOUNDSCHECK": 0,
    }
    with ExitStack() as stack:
        stack.enter_context(global_compiler_lock)  # No other thread may compile meanwhile.
        stack.enter_context(patch.multiple(numba.config, **settings))
        for owner, names in _SKIPPED.items():
            if all(hasattr(owner, name) for name in names):
                for name in names:
                    stack.enter_context(patch.object(owner, name, lambda *_: None))
        yield


def _translate(function: Callable[..., Any], hints: list[Any]) -> Any:
    packed = numba.types.Tuple([_type_of(hint) for hint in hints])

    @intrinsic  # type: ignore[untyped-decorator]
    def unpack(_: Any, address: Any) -> Any:
        def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
            return builder.load(builder.inttoptr(values[0], context.get_value_type(packed).as_pointer()))

        return packed(address), emit

    signature = (numba.uintp,)
    dispatcher = numba.njit([signature], **_OPTIONS)(lambda address: function(*unpack(address)))
    module = llvm.parse_assembly(dispatcher.inspect_llvm(signature))
    for value in (*module.functions, *module.global_variables):
        if value.name == dispatcher.overloads[signature].fndesc.llvm_func_name:
            value.name = PREFIX + function.__name__
        elif not value.is_declaration:
            value.linkage = "linkonce_odr"  # Entries share one copy of each step.
    return module


def _type_of(hint: Any) -> Any:
    if hint is int:
        return numba.int64
    if isinstance(hint, type):
        fields = get_type_hints(hint, include_extras=True).values()
        return numba.types.NamedTuple([_type_of(field) for field in fields], hint)
    element, dimensions = hint.__metadata__
    array = numba.types.Array(numba.from_dtype(np.dtype(element)), dimensions, "C")
    model = default_manager[array]
    if [model.get_field_position(field) for field in _ARRAY_FIELDS] != list(range(model.field_count)):
        raise RuntimeError(f"numba {numba.__version__} lays arrays out in a way that rigorcis does not know")
    return array
