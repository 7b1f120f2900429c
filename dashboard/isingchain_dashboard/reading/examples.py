"""The built-in examples: ordinary files in assets/examples, each with its credit in a comment."""

from dataclasses import dataclass, field, replace
from typing import Any

from .. import assets
from .options import Options


@dataclass(frozen=True)
class Example:
    """An entry of the menu of examples: its title, and its file in assets/examples."""

    title: str
    file: str
    needs: dict[str, Any] = field(default_factory=dict)  # options that the file cannot tell

    @property
    def text(self) -> str:
        """The contents of the file."""
        return assets.text(f"examples/{self.file}")

    @property
    def credit(self) -> str:
        """Where the data come from, as the file's comments say."""
        return " ".join(line[2:] for line in self.text.splitlines() if line.startswith("# "))

    def complete(self, options: Options) -> Options:
        """Add to the options what this example needs, wherever the user has made no choice."""
        unset = [name for name in self.needs if getattr(options, name) == getattr(Options, name)]
        return replace(options, **{name: self.needs[name] for name in unset})


# The keys are stored in links.
EXAMPLES = {
    "geyser": Example("Old Faithful's eruptions", "geyser.csv"),
    "onegin": Example("Vowels in Eugene Onegin", "onegin.csv"),
    "seattle": Example("Wet days in Seattle", "seattle.csv"),
    "alofi": Example("Rain at Alofi, three levels", "alofi.csv"),
    "lambda": Example("DNA of phage lambda", "lambda.csv"),
    "chain": Example("Generated: a known chain", "chain.txt"),
    "arrow": Example("Generated: an arrow of time", "arrow.txt"),
    "drift": Example("Generated: a change halfway", "drift.txt"),
    "snapshots": Example("Generated: uneven snapshots", "snapshots.txt"),
    "ladder": Example(
        "Generated: two prices",
        "ladder.csv",
        {"columns": ("leader", "follower"), "coding": "changes"},
    ),
    "lattice": Example("Generated: a square lattice", "lattice.txt", {"lattice": "auto"}),
}
