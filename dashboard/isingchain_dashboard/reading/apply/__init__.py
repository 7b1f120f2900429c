"""From a table and the roles of its columns to the core's `Sample`. Start with `layouts`."""
