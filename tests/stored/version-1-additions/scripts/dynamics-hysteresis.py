import isingchain as ic
from isingchain_dashboard import plots

temperature, j_mf = 1.2, 1.5
energies = {(1,): 0.0, (1, 2): -0.6}
chain = ic.Chain({subset: j / temperature for subset, j in energies.items()})

figure = (
    plots.hysteresis(ic.Chain(energies), j_mf, temperature)
)
if __name__ == "__main__":
    plots.save(figure, "isingchain-dynamics.pdf")
    print("The plots are in isingchain-dynamics.pdf.")
figure  # a notebook shows it
