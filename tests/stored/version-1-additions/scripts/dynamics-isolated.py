import isingchain as ic
from isingchain_dashboard import plots

temperature, j_mf = 1.2, 1.5
energies = {(1,): 0.0, (1, 2): -0.6}
chain = ic.Chain({subset: j / temperature for subset, j in energies.items()})

unit = 3.0  # of the energy and the temperature on the plots
model = ic.phases.Model(ic.Chain(energies).scaled(1 / unit), j_mf / unit)
curves = ic.phases.thermal_branches(model, *(0.027999999999999997, 1.4))
print(curves.isolated(-0.3990149073518291))

figure = (
    plots.entropy_at_energy(model, -0.3990149073518291)
)
if __name__ == "__main__":
    plots.save(figure, "isingchain-dynamics.pdf")
    print("The plots are in isingchain-dynamics.pdf.")
figure  # a notebook shows it
