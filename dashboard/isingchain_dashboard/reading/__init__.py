"""Bytes in, sequences out; no statistics.

    bytes --readers--> Grid --tidying--> Table --layouts, coding--> the core's Sample

Imports the core and `assets`, and never Panel.
"""
