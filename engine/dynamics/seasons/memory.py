"""Within a kernel, arrays over memory that its caller owns."""

from typing import Any

import numba
from numba.extending import intrinsic
from numba.np.arrayobj import populate_array


def _array_at(element: Any) -> Any:
    kind = numba.types.Array(element, 1, "C")

    @intrinsic
    def array_at(context: Any, address: Any, length: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            array, stored = context.make_array(kind)(context, builder), context.get_data_type(element)
            size = context.get_constant(numba.intp, context.get_abi_sizeof(stored))
            data = builder.inttoptr(arguments[0], stored.as_pointer())
            populate_array(
                array, data=data, shape=[arguments[1]], strides=[size], itemsize=size, meminfo=None
            )
            return array._getvalue()

        return kind(numba.int64, numba.int64), generate

    return array_at


floats_at, ints_at, bools_at = map(_array_at, (numba.float64, numba.int64, numba.bool_))
