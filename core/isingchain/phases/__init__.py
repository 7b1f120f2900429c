"""Phase transitions of a chain with a mean-field term, in both ensembles."""
