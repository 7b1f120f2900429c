"""Bytes in, sequences out; no statistics.

    bytes --readers--> Grid --tidying--> Table --roles--> Roles --layouts--> the core's Sample

`readers` picks among archives, arrays, workbooks, structured and delimited. `roles` asks grouping
(subjects and times) or sites (along the rows). `layouts` then calls timeline, rows, events,
tabulated or correlations. Each step is handed one `Context`, from `options`.

Imports the core and `assets`, and never Panel.
"""
