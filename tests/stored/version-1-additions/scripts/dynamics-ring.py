import isingchain as ic
from isingchain_dashboard import plots

temperature, j_mf = 1.2, 1.5
energies = {(1,): 0.0, (1, 2): -0.6}
chain = ic.Chain({subset: j / temperature for subset, j in energies.items()})

for branch in ic.branches(chain, j_mf / temperature):
    print(f"{branch.kind}: m = {branch.m:z.3f}, f = {branch.free_energy:z.5f}")

ring = ic.ring(chain, 30, j_mf / temperature)
print(f"ln Z = {ring.log_partition:.6f}")
for m, p in zip(ring.m, ring.probabilities):
    print(f"P({m:z.3f}) = {p:.4g}")

figure = (
    plots.free_energy(chain, j_mf / temperature)
    + plots.ring_distribution(ring, log=False)
).opts(shared_axes=False).cols(2)
if __name__ == "__main__":
    plots.save(figure, "isingchain-dynamics.pdf")
    print("The plots are in isingchain-dynamics.pdf.")
figure  # a notebook shows it
