import isingchain as ic
from isingchain_dashboard import plots

import io

from isingchain_dashboard import fit_file

table = """subset;correlation;error
1;0.2;0.01
1,2;0.4;0.02"""
result = fit_file(io.StringIO(table), layout="correlations", period=1, window=0)
for subset, value in result.couplings.items():
    print(f"{subset}: {value:z.3f} +- {result.errors[subset]:.3f}")

figure = (
    plots.couplings(result)
    + plots.state_diagram(result)
).opts(shared_axes=False).cols(2)
if __name__ == "__main__":
    plots.save(figure, "isingchain-data.pdf")
    print("The plots are in isingchain-data.pdf.")
figure  # a notebook shows it
