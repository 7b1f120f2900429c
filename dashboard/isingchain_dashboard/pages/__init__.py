"""One folder a page: which controls, which plots, when to update. `app` joins them.

Imports `ui` and the folders below it, and holds no physics.
"""
