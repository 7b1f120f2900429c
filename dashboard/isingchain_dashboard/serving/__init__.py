"""The server and its processes. Imports `pages` and the folders below it.

In reading order:

- `server` starts a process's server and sets its routes.
- `visits` builds each tab's dashboard, ahead of time for a class.
- `resuming` keeps a tab's connection through a break in the network.
- `workers` runs further processes, and restarts one that dies or hangs.
- `hosts` refuses names that are not the server's, and `adapters` finds its address for a class.
- `bundles` serves the large scripts.
"""
