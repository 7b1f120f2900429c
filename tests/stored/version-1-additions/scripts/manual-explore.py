from isingchain_dashboard import explore

explore(h=0.2, j=-0.5, couplings={"1,3": 0.4})
