import isingchain as ic

rows = ic.Chain({(1, 2): 0.5}).solve().sample(50_000, seed=1).reshape(1000, 50)[:, :6]
print(ic.fit(rows, 2, boundary="open"))
print(ic.analyse(rows).boundary)  # chosen from the data
