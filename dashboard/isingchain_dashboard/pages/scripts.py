"""What the programs of Copy as Python have in common."""

from collections.abc import Mapping, Sequence
from typing import Any


def written(value: Any) -> str:
    """As Python, with numbers free of the rounding that a change of units leaves."""
    if isinstance(value, Mapping):
        return f"{{{', '.join(f'{key!r}: {written(v)}' for key, v in value.items())}}}"
    if isinstance(value, list | tuple):
        inside = ", ".join(map(written, value))
        return f"[{inside}]" if isinstance(value, list) else f"({inside}{',' * (len(value) == 1)})"
    return repr(float(f"{value:z.14g}")) if isinstance(value, float) else repr(value)


def program(page: str, numbers: str, figures: Sequence[str], numpy: bool = False) -> str:
    """`numbers` prints what is on screen. Each of `figures` is the call that draws a card."""
    head = "import numpy as np\n\n" * numpy + "import isingchain as ic\n"
    if not figures:
        return f"{head}\n{numbers}"
    joined = "\n    + ".join(figures)
    laid_out = ".opts(shared_axes=False).cols(2)" * (len(figures) > 1)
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
