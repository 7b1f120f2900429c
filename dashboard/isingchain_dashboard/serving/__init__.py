"""The server and its processes. Imports `pages` and the folders below it."""
