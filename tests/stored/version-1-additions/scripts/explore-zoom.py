import isingchain as ic
from isingchain_dashboard import plots

temperature = 1.0
energies = {(1,): 0.0, (1, 2): 0.8}
chain = ic.Chain({subset: j / temperature for subset, j in energies.items()})

block, window, rule = 3, 4, "majority"
xi = chain.solve().correlation_length
for steps in range(1, 5):
    new = ic.coarse_grain(chain, block, window, rule, steps=steps)
    print(f"Step {steps}: m = {new.m:z.3f}, g = {new.g:z.3f}, xi = {xi / block**steps:.2f}")
    print(new)

figure = (
    plots.coarse_graining(chain, block, window, rule, steps=4)
)
if __name__ == "__main__":
    plots.save(figure, "isingchain-zoom-out.pdf")
    print("The plots are in isingchain-zoom-out.pdf.")
figure  # a notebook shows it
