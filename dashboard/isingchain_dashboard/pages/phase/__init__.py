"""The Phase diagram page."""
