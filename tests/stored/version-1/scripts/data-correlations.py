import isingchain as ic

correlations = {(1,): 0.2, (1, 2): 0.4, (1, 3): 0.1}
result = ic.invert(correlations, period=1, others=0.0)
for subset, value in result.couplings.items():
    print(f"{subset}: {value:z.3f} +- {result.errors[subset]:.3f}")
