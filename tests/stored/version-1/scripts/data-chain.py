import isingchain as ic

counts = {'+++': 1233,
 '-++': 717,
 '+-+': 220,
 '--+': 639,
 '++-': 716,
 '-+-': 142,
 '+--': 638,
 '---': 693}
result = ic.fit(counts, 3, 1, smoothing=0.0)
for subset, value in result.couplings.items():
    print(f"{subset}: {value:z.3f} +- {result.errors[subset]:.3f}")
