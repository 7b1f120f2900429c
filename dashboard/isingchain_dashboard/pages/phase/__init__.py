"""The Phase page."""
