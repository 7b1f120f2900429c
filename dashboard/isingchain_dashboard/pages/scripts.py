"""What the programs of Copy as Python have in common."""

from collections.abc import Mapping, Sequence
from typing import Any

_LONGEST_LINE = 100


def written(value: Any) -> str:
    """Write a value as Python, with numbers free of the rounding that a change of units leaves."""
    if isinstance(value, Mapping):
        entries = (f"{key!r}: {written(item)}" for key, item in value.items())
        return "{" + ", ".join(entries) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(written, value)) + "]"
    if isinstance(value, tuple):
        return "(" + ", ".join(map(written, value)) + (",)" if len(value) == 1 else ")")
    if isinstance(value, float):
        return repr(float(f"{value:z.14g}"))
    return repr(value)


def assignment(name: str, function: str, *code: str, **values: Any) -> str:
    """Write `name = function(…)`, with the arguments in `code` as they are, and then `values`."""
    arguments = [*code, *(f"{keyword}={written(value)}" for keyword, value in values.items())]
    line = f"{name} = {function}({', '.join(arguments)})"
    if len(line) <= _LONGEST_LINE:
        return line
    return "\n".join([f"{name} = {function}(", *(f"    {each}," for each in arguments), ")"])


def program(
    page: str,
    numbers: str,
    figures: Sequence[str],
    numpy: bool = False,
    imports: Sequence[str] = (),
) -> str:
    """Put together the program of a page.

    `numbers` is the code that prints what is on screen, and each of `figures` is the call that
    draws a card. `imports` are the lines that import anything but isingchain, and `numpy` adds one.
    """
    others = {*imports, "import numpy as np"} if numpy else set(imports)
    head = "import isingchain as ic\n"
    if others:
        head = "\n".join(sorted(others, key=lambda line: ("numpy" in line, line))) + "\n\n" + head
    if not figures:
        return f"{head}\n{numbers}"
    joined = "\n    + ".join(figures)
    laid_out = ".opts(shared_axes=False).cols(2)" if len(figures) > 1 else ""
    return f"""{head}from isingchain_dashboard import plots

{numbers.rstrip()}

figure = (
    {joined}
){laid_out}
if __name__ == "__main__":
    plots.save(figure, "isingchain-{page}.pdf")
    print("The plots are in isingchain-{page}.pdf.")
figure  # a notebook shows it
"""
