import holoviews as hv

import isingchain as ic
from isingchain_dashboard import plots

chain = ic.Chain({(1,): 0.2, (1, 2): -0.5})
weak, strong = plots.free_energy(chain, j_mf=1.25), plots.free_energy(chain, j_mf=1.4)
strong.opts(hv.opts.Curve(line_color="grey"))  # on screen
strong.opts(hv.opts.Curve(color="grey", backend="matplotlib"))  # in print
plots.save(weak * strong + plots.entropy(chain), "chain.pdf", note="Two mean fields")
print(weak.Stationary.Stable["m"])  # an element's numbers, by group and label
