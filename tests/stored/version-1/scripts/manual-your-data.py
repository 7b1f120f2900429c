import json, subprocess, sys

command = [sys.executable, "-m", "isingchain_dashboard", "fit", "-", "--json"]
counts = b"pattern,count\n++,419\n+-,204\n-+,204\n--,633\n"
result = json.loads(subprocess.run(command, input=counts, capture_output=True, check=True).stdout)
print(result["couplings"]["1,2"]["value"])  # 0.463
