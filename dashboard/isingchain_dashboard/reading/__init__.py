"""Bytes in, sequences out; no statistics.

    bytes --formats--> Grid --table--> Table --guess--> Roles --apply--> the core's Sample

All four use `cells` for the text of a single cell. Each step is handed one `Context`, from
`options`. A step reserves its memory through the context's `Limits` before it takes it, and lets
other users' jobs run through `pacing`.

Imports the core and `assets`, and never Panel.
"""
