"""The pages. Each has a `page.py`, and a `settings.py` if it adds controls."""
