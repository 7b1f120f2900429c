"""Bytes in, sequences out; no statistics.

    bytes --formats--> Grid --> Table --> the core's Sample

Both of the later steps are taken in the same way, by `pipeline`. `guess` completes the user's
options, `apply` follows complete options, and `audit` asks whether the finished reading explains
the file. A new layout therefore needs an option in `apply` and a doubt in `audit`; it needs a guess
only where the file leaves no doubt.

With the option `lattice`, the second step is `lattices`, which gives pictures in place of a Sample.

All use `cells` for the text of a single cell. Each step is handed one `Context`, from `options`.
A step reserves its memory through the context's `Limits` before it takes it, and lets other users'
jobs run through `pacing`.

Imports the core and `assets`, and never Panel.
"""
