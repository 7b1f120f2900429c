"""The dashboard, the file readers and the command."""
