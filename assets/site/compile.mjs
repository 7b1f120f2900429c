// Compiles the Python files in sources.zip into compiled.zip. Its argument is Pyodide's folder.

import { readFileSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import process from "node:process"
import { pathToFileURL } from "node:url"

// Docstrings and the columns of tracebacks are left out, to make the files smaller.
const COMPILE = `
import marshal, warnings, zipfile
from importlib.util import MAGIC_NUMBER

warnings.simplefilter("ignore")
with zipfile.ZipFile("sources.zip") as sources, zipfile.ZipFile("compiled.zip", "w") as compiled:
    for name in sources.namelist():
        code = compile(sources.read(name), name, "exec", dont_inherit=True, optimize=2)
        compiled.writestr(name + "c", MAGIC_NUMBER + bytes(12) + marshal.dumps(code))
`

try {
  const { loadPyodide } = await import(pathToFileURL(join(process.argv[2], "pyodide.mjs")))
  const python = await loadPyodide({ env: { PYTHONHASHSEED: "0", PYTHONNODEBUGRANGES: "1" } })
  python.FS.writeFile("sources.zip", readFileSync("sources.zip"))
  python.runPython(COMPILE)
  writeFileSync("compiled.zip", python.FS.readFile("compiled.zip"))
} catch (error) {
  console.error(String(error))
  process.exit(1)
}
