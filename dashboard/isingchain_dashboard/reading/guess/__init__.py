"""From a table and the user's options to complete options. An option that is given always wins.

`headers` finds the names and the rows of data. `layouts` finds the rest, through `summaries`,
`roles`, `sites`, `grouping` and `splitting`. Where the table favours no reading, they ask.
"""
