import csv, io, subprocess, sys

counts = [['site 1', 'site 2', 'count'],
 ['6+', '6+', 124],
 ['1-5', '6+', 68],
 ['0', '6+', 60],
 ['6+', '1-5', 79],
 ['1-5', '1-5', 90],
 ['0', '1-5', 126],
 ['6+', '0', 50],
 ['1-5', '0', 136],
 ['0', '0', 362]]
table = io.StringIO()
csv.writer(table).writerows(counts)
flags = "--layout counts --window 2 --model potts --smoothing 0.0".split()
command = [sys.executable, "-m", "isingchain_dashboard", "fit", "-", *flags]
subprocess.run(command, input=table.getvalue().encode(), check=True)
