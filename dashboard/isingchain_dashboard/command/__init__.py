"""The command line, and its printed and JSON reports."""
