import isingchain as ic

ring = ic.ring(ic.Chain({(1, 2): -0.5}), 200, j_mf=1.25)
print(ring.log_partition, ring.probabilities[abs(ring.m) < 0.4].sum())
