"""The text of one cell or one name: its encoding, and the number or symbols that it spells."""
