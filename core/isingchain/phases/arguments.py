"""Checks of the arguments that several public functions of this folder take."""

from numbers import Real

import numpy as np

from ..errors import wrong_type


def check_numbers(values: object, name: str) -> None:
    """Refuse anything but a real number or an array of them."""
    if not _are_numbers(values):
        raise wrong_type(values, name, "a number, or an array of numbers")


def check_one_number(value: object, name: str) -> None:
    """Refuse anything but one real number. It may be in an array, as the fields of results are."""
    if not _are_numbers(value) or np.asarray(value).size != 1:
        raise wrong_type(value, name, "a number")


def check_named_values(values: object, name: str) -> None:
    """Refuse anything that does not map names to values, as a dict or a pandas Series does."""
    if isinstance(values, type) or not hasattr(values, "items"):
        raise wrong_type(values, name, 'parameters by name, as in {"temperature": 0.5}')


def _are_numbers(values: object) -> bool:
    try:
        array = np.asarray(values)
    except ValueError:  # rows of different lengths
        return False
    if array.dtype == object:
        return all(isinstance(value, Real) for value in array.flat)
    return array.dtype.kind in "biuf"  # Boolean, integer, unsigned or float
