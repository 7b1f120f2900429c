"""A run taken elsewhere: as a file of snapshots, and as a Python program."""

from isingchain import IsingError
from isingchain.exact import subsets

from ...settings.combined import Settings
from ..scripts import program

FILE_NAME = "ring-snapshots.txt"
_FEWEST_ROWS = 40
_FEWEST_STATES = 10  # a ring that only rattles among fewer is as good as frozen


def what_a_fit_finds(settings: Settings) -> str:
    """Say how the couplings fitted to a run relate to those on the sliders."""
    isolated = settings.ensemble == "microcanonical"
    divided = "divided by the demon's T" if isolated else "divided by T"
    if not settings.j_mf:
        return f"A fit of these snapshots gives the couplings, {divided}."
    return (
        f"A fit cannot see the mean field. If the ring stayed near one m, it gives the other "
        f"couplings, {divided}, and h + 2 j_MF m in place of h. They are off by terms of order "
        "1/N, which the error bars leave out. If the ring moved between minima, no short chain "
        "describes it."
    )


def snapshots_text(rows: list[str], every: int, settings: Settings) -> str:
    """Rows of "0" for up and "1" for down as + and -, under comments on their origin."""
    if len(rows) < _FEWEST_ROWS:
        raise IsingError(
            f"The ring has made too few sweeps since its couplings last changed: {_FEWEST_ROWS} "
            "snapshots are needed. Let it run, or raise the speed."
        )
    isolated = settings.ensemble == "microcanonical"
    if (states := len(set(rows))) < _FEWEST_STATES:
        raise IsingError(
            f"The ring is frozen, or nearly: its {len(rows):,} snapshots show only {states} "
            f"state{'s' if states > 1 else ''}, which is no sample to fit. "
            f"Raise the {'energy' if isolated else 'temperature'}."
        )
    couplings = " ".join(f"j{subsets.name(s)}={j:g}" for s, j in settings.energies().items() if j)
    contact = "at fixed energy" if isolated else f"at T={settings.temperature:g}"
    comments = [
        f"A ring of {len(rows[0])} spins {contact}; one line every {every} sweep(s).",
        f"Couplings: {couplings or 'none'} j_MF={settings.j_mf:g}; seed {settings.seed}.",
        what_a_fit_finds(settings),
        f"isingchain fit {FILE_NAME} --layout rows --boundary ring",
    ]
    rows = [row.replace("0", "+").replace("1", "-") for row in rows]
    return "\n".join([*(f"# {line}" for line in comments), *rows, ""])


def script(settings: Settings, numbers: str, figures: list[str]) -> str:
    """The exact side of the view on display. The run itself is saved as snapshots."""
    text = f"""temperature, j_mf = {settings.temperature!r}, {settings.j_mf!r}
energies = {settings.energies()!r}
chain = ic.Chain({{subset: j / temperature for subset, j in energies.items()}})

{numbers}"""
    return program("dynamics", text, figures)
