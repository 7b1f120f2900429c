"""`python -m isingchain_dashboard` is the `isingchain` command."""

from .cli import main

raise SystemExit(main())
