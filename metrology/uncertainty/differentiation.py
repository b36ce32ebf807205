"""Forward automatic differentiation over numpy arrays, for sensitivity coefficients (GUM 5.1.3).

A model function is written for plain arrays. Given `Dual` numbers, the same code also carries the
exact partial derivatives.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

# Each function has its partial derivative by each argument, given the result y and the arguments.
_PARTIALS: dict[np.ufunc, tuple[Callable[..., Any], ...]] = {
    np.add: (lambda y, a, b: 1.0, lambda y, a, b: 1.0),
    np.subtract: (lambda y, a, b: 1.0, lambda y, a, b: -1.0),
    np.multiply: (lambda y, a, b: b, lambda y, a, b: a),
    np.divide: (lambda y, a, b: np.divide(1.0, b), lambda y, a, b: -y / b),
    np.power: (
        lambda y, a, b: np.where(b == 0, 0.0, b * np.power(a, b - 1.0)),
        lambda y, a, b: np.where(y == 0, 0.0, y * np.log(a)),
    ),
    np.negative: (lambda y, a: -1.0,),
    np.positive: (lambda y, a: 1.0,),
    np.absolute: (lambda y, a: np.sign(a),),
    np.square: (lambda y, a: 2 * a,),
    np.sqrt: (lambda y, a: 0.5 / y,),
    np.exp: (lambda y, a: y,),
    np.log: (lambda y, a: 1 / a,),
    np.log10: (lambda y, a: 1 / (a * np.log(10)),),
    np.sin: (lambda y, a: np.cos(a),),
    np.cos: (lambda y, a: -np.sin(a),),
    np.tan: (lambda y, a: 1 + y * y,),
    np.arcsin: (lambda y, a: 1 / np.sqrt(1 - a * a),),
    np.arccos: (lambda y, a: -1 / np.sqrt(1 - a * a),),
    np.arctan: (lambda y, a: 1 / (1 + a * a),),
    np.sinh: (lambda y, a: np.cosh(a),),
    np.cosh: (lambda y, a: np.sinh(a),),
    np.tanh: (lambda y, a: 1 - y * y,),
    np.minimum: (lambda y, a, b: 1.0 * (a <= b), lambda y, a, b: 1.0 * (a > b)),
    np.maximum: (lambda y, a, b: 1.0 * (a >= b), lambda y, a, b: 1.0 * (a < b)),
    np.hypot: (lambda y, a, b: a / y, lambda y, a, b: b / y),
    np.arctan2: (lambda y, a, b: b / (a * a + b * b), lambda y, a, b: -a / (a * a + b * b)),
}


class Dual(NDArrayOperatorsMixin):
    """A value with its partial derivatives, keyed by the index of the input."""

    __slots__ = ("partials", "value")

    def __init__(self, value: Any, partials: dict[int, Any]) -> None:
        self.value = value
        self.partials = partials

    def __array_ufunc__(
        self, ufunc: np.ufunc, method: str, *arguments: Any, **options: Any
    ) -> "Dual":
        if method != "__call__" or options or ufunc not in _PARTIALS:
            raise TypeError(f"a measurement model cannot use {ufunc.__name__} in this way")
        values = [a.value if isinstance(a, Dual) else a for a in arguments]
        result = ufunc(*values)
        partials: dict[int, Any] = {}
        for argument, derivative in zip(arguments, _PARTIALS[ufunc], strict=True):
            if isinstance(argument, Dual):
                outer = derivative(result, *values)
                for index, inner in argument.partials.items():
                    term = outer * inner
                    partials[index] = partials[index] + term if index in partials else term
        return Dual(result, partials)
