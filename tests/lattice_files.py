"""Pictures of a square lattice, written as students' programs write them."""

import io
import json

import numpy as np
import scipy.io


def saved(save, content, **keywords):
    stream = io.BytesIO()
    save(stream, content, **keywords)
    return stream.getvalue()


def rows(picture, cell="{}", between=" "):
    return "".join(between.join(map(cell.format, row)) + "\n" for row in picture.tolist())


def frames(pictures, label="", **style):
    """Each picture under a label, in which {} is its step."""
    return "".join(label.format(100 * n) + rows(p, **style) for n, p in enumerate(pictures))


def lettered(pictures, up, down):
    return np.where(pictures > 0, up, down)


def flat(pictures):
    return pictures.reshape(len(pictures), -1)


def sites(pictures, row, header="", first=0):
    listed = (
        row.format(step=100 * n, x=x + first, y=y + first, s=spin) + "\n"
        for (n, y, x), spin in np.ndenumerate(pictures)
    )
    return header + "".join(listed)


def with_observables(pictures):
    names = ",".join(f"s{n}" for n in range(pictures[0].size))
    lines = (
        f"{10 * n},2.5,{row.mean():.4f},{rows(row[None], between=',')}"
        for n, row in enumerate(flat(pictures))
    )
    return f"step,T,M,{names}\n" + "".join(lines)


def bitmaps(pictures, between=" "):
    header = "P1\n# Ising\n{2} {1}\n".format(*pictures.shape)
    return "".join(header + rows((p > 0).astype(int), between=between) for p in pictures)


def raw_bitmaps(pictures):
    header = "P4\n{2} {1}\n".format(*pictures.shape).encode()
    return b"".join(header + np.packbits(p > 0, axis=1).tobytes() for p in pictures)


def printed(pictures):
    return np.array2string(pictures, threshold=pictures.size + 1, max_line_width=1000)


# Each takes pictures [picture, row, column] of ±1, and gives text or bytes.
WRITERS = {
    "blank lines": lambda p: frames(p, "\n"),
    "savetxt": lambda p: frames(p.astype(float), "# step {}\n", cell="{:.18e}"),
    "no lines between": lambda p: frames(p, between=","),
    "C with steps": lambda p: "L = 24, T = 2.50\n" + frames(p, "Step {}\n", cell="{:2d} "),
    "C with tabs": lambda p: frames((p + 1) // 2, "\n\n", cell="{}\t", between=""),
    "Fortran I2": lambda p: frames(p, " sweep = {:8d}\n", cell="{:2d}", between=""),
    "Fortran list": lambda p: frames(p, "{:12d}\n", cell="{:12d}", between=""),
    "size line": lambda p: "{1} {2}\n".format(*p.shape) + frames(p),
    "signs": lambda p: frames(lettered(p, "+", "-"), "\n", between=""),
    "bits": lambda p: frames((p + 1) // 2, "t={}\n", between=""),
    "words": lambda p: frames(lettered(p, "up", "down"), "\n", between=","),
    "printed array": printed,
    "printed frames": lambda p: "".join(f"Step {n}\n{printed(q)}\n" for n, q in enumerate(p)),
    "flattened": lambda p: rows(flat(p)),
    "flattened with observables": with_observables,
    "flattened strings": lambda p: rows((flat(p) + 1) // 2, between=""),
    "one column": lambda p: rows(p.reshape(-1, 1)),
    "x y s": lambda p: sites(p, "{x} {y} {s}"),
    "step x y s": lambda p: sites(p, "{step} {x} {y} {s}", first=1),
    "named sites": lambda p: sites(p, "{step},{x},{y},{s}", "step,x,y,spin\n"),
    "i j s": lambda p: sites(p, "{y} {x} {s}", "# i j s\n"),
    "npy": lambda p: saved(np.save, p),
    "npy of booleans, frames last": lambda p: saved(np.save, np.moveaxis(p > 0, 0, 2)),
    "npz": lambda p: saved(np.savez_compressed, p.astype(float), T=2.5),
    "mat": lambda p: saved(scipy.io.savemat, {"S": np.moveaxis(p, 0, 2), "T": 2.5}),
    "json": lambda p: json.dumps(p.tolist()),
    "json object": lambda p: json.dumps({"T": 2.5, "frames": p.tolist()}),
    "json records": lambda p: json.dumps([{"step": n, "s": q.tolist()} for n, q in enumerate(p)]),
    "pbm": bitmaps,
    "pbm without spaces": lambda p: bitmaps(p, ""),
    "raw pbm": raw_bitmaps,
}


def written(name, pictures):
    content = WRITERS[name](pictures)
    return content.encode() if isinstance(content, str) else content
