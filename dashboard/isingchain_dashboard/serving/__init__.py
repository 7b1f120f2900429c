"""The server and its processes."""
