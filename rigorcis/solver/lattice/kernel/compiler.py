"""From the kernel's functions to object code that needs nothing of numba's to run."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, get_type_hints

import llvmlite.binding as llvm
import numba
import numpy as np
from numba.core.datamodel import default_manager
from numba.extending import intrinsic, register_jitable

# The kernel allocates nothing, so it can do without reference counts, which would dominate its time.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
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
    """numba would optimise each function again for every caller. Once for all is quicker and better."""
    wanted = {
        "OPT": type(numba.config.OPT)(0),
        "LOOP_VECTORIZE": False,
        "DISABLE_JIT": False,
        "BOUNDSCHECK": 0,
    }
    usual = {name: getattr(numba.config, name) for name in wanted}
    vars(numba.config).update(wanted)
    try:
        yield
    finally:
        vars(numba.config).update(usual)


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
            value.name = f"rigorcis_{function.__name__}"
        elif not value.is_declaration:
            value.linkage = "internal"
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
