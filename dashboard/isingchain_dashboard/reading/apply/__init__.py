"""From a table and complete options to a sample.

Nothing here chooses a layout, or a role for a column, and nothing imports `guess`. Single values
(numbers, dates, marks of absence) are read by fixed rules; one with two meanings is asked about.
`tidying` makes the table, and `layouts` hands it to the module for its layout.
"""
