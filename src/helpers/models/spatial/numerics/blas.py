"""SciPy's BLAS and LAPACK, for compiled code that works on blocks of a larger array.

Each routine takes one tuple with the arguments of its Fortran original. An array stands for its
first element, and matrices are stored by columns.
"""

from typing import Any

from llvmlite import binding, ir
from numba import types
from numba.core import cgutils
from numba.extending import get_cython_function_address, intrinsic

LEFT, RIGHT, LOWER, PLAIN, TRANSPOSED = (ord(letter) for letter in "LRLNT")


def _routine(library: str, name: str) -> Any:
    """Calls go through a symbol and not an address, so that the machine code can be cached."""
    symbol = f"barents_{name}"
    binding.add_symbol(symbol, get_cython_function_address(f"scipy.linalg.cython_{library}", name))

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pointers = []
        given = cgutils.unpack_tuple(builder, values[0])
        for kind, value in zip(signature.args[0], given, strict=True):
            if isinstance(kind, types.Array):
                pointer = context.make_array(kind)(context, builder, value).data
            else:  # on a little-endian processor, this also reads as a C int or a letter
                pointer = cgutils.alloca_once_value(builder, value)
            pointers.append(builder.bitcast(pointer, cgutils.voidptr_t))
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t] * len(pointers))
        builder.call(cgutils.get_or_insert_function(builder.module, kind, symbol), pointers)
        return context.get_dummy_value()

    return intrinsic(lambda _, arguments: (types.void(arguments), generate))


gemm, gemv, symm, syrk, trmm, trmv = (
    _routine("blas", f"d{name}") for name in ("gemm", "gemv", "symm", "syrk", "trmm", "trmv")
)
lauum, potrf, trtri = (_routine("lapack", f"d{name}") for name in ("lauum", "potrf", "trtri"))
