import isingchain as ic

counts = {'++++': 171,
 '-+++': 43,
 '+-++': 60,
 '--++': 99,
 '++-+': 82,
 '-+-+': 15,
 '+--+': 24,
 '---+': 34,
 '+++-': 29,
 '-++-': 34,
 '+-+-': 5,
 '--+-': 51,
 '++--': 91,
 '-+--': 63,
 '+---': 30,
 '----': 168}
result = ic.fit(counts, 4, 2, smoothing=0.0)
for subset, value in result.couplings.items():
    print(f"{subset}: {value:z.3f} +- {result.errors[subset]:.3f}")
