"""What pages are made of: the session, controls, cards, plots and jobs.

Imports `settings`, and no page. Only `part` touches Panel's private parts.
"""
