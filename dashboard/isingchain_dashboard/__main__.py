"""`python -m isingchain_dashboard` is the `isingchain` command."""

from .command.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
