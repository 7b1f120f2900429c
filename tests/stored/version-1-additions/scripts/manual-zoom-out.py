import isingchain as ic

chain = ic.Chain({(1, 2): 0.8, (1, 3): -0.5})
halved = ic.coarse_grain(chain, block=2, window=4)
print(halved.couplings[1, 4], halved.left_out)  # a coupling that the chain did not have
print(ic.coarse_grain(chain, 3, 4, rule="majority", steps=2))
