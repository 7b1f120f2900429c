import isingchain as ic
from isingchain_dashboard import plots

counts = {('0', '0'): 362,
 ('0', '1-5'): 126,
 ('0', '6+'): 60,
 ('1-5', '0'): 136,
 ('1-5', '1-5'): 90,
 ('1-5', '6+'): 68,
 ('6+', '0'): 50,
 ('6+', '1-5'): 79,
 ('6+', '6+'): 124}
result = ic.analyse(counts, 2, model='potts', smoothing=0.0)
for subset, value in result.couplings.items():
    print(f"{subset}: {value:z.3f} +- {result.errors[subset]:.3f}")

figure = (
    plots.couplings(result)
    + plots.state_diagram(result)
    + plots.windows(result)
).opts(shared_axes=False).cols(2)
if __name__ == "__main__":
    plots.save(figure, "isingchain-data.pdf")
    print("The plots are in isingchain-data.pdf.")
figure  # a notebook shows it
