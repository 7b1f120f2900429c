"""The Reconstruct page. The experiments themselves are in `isingchain.experiments`.

page                        the controls and cards, and which of them each experiment has
models, knowledge           the chain and the partial information that the settings describe
measurement, progress       the data, made at once if that is quick and otherwise in a job
by_pattern, convergence,    each runs experiments, as a function of the settings alone, and
rivalry, entropy_check      turns their results into the `findings` that the cards show
script, source, printouts   Copy as Python, from the source of those same experiments
figures, ladder_card        the paper's figures as presets, and the picture of a ladder
"""
