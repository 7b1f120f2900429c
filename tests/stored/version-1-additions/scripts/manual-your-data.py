import isingchain as ic

spins = ic.Chain({(1, 2): 0.5}).solve().sample(2000, seed=1)
result = ic.analyse(["wet" if spin > 0 else "dry" for spin in spins])
print(result.window, result.transitions["wet", "dry"], result.checks.to_frame())
