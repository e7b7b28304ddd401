"""Write the NumPy and SciPy files of this folder. Run it from here."""

import numpy as np
import pandas as pd
import scipy.io
import scipy.sparse

MATRIX = np.array([[1, 0, 3], [4, 5, 0]])


def write_npy() -> None:
    np.save("plain.npy", MATRIX.astype(float))
    for major in (2, 3):
        with open(f"version{major}.npy", "wb") as file:
            np.lib.format.write_array(file, MATRIX, version=(major, 0))
    frame = pd.DataFrame({
        "from": ["a", "Zürich"],
        "节点": [1000000, -2],
        "it's \"w\"": np.array([0.1, np.nan], dtype="f4"),
        "up": [True, False],
    })
    np.save("records.npy", frame.to_records(column_dtypes={"from": "U8"}))
    np.save("pickled_records.npy", frame.to_records(index=False))


def write_npz() -> None:
    codes = "i1 i2 i4 i8 u1 u2 u4 u8 f2 f4 f8".split()
    types = {}
    for code in codes:
        types[f"little_{code}"] = MATRIX.astype("<" + code)
        types[f"big_{code}"] = np.asfortranarray(MATRIX.astype(">" + code))
    np.savez_compressed("types.npz", **types)
    padded = np.dtype([(("title", "é"), "i1"), ("b", ">f8")], align=True)
    np.savez_compressed(
        "odd.npz",
        scalar=2.5,
        vector=np.array([-1, -128], dtype="i1"),
        empty=np.zeros((0, 3)),
        mask=MATRIX > 0,
        half=np.array([2.0**-24, -65504, np.inf, np.nan], dtype="f2"),
        large=np.array([-2**63, 2**53, 2**60]),
        words=np.array([["a", "e\u0301"], ["", "𝛍x"]], ">U2", order="F"),
        raw=np.array([b"ab", b"c"]),
        padded=np.array([(1, 0.1), (2, 1e300)], dtype=padded),
    )
    np.savez_compressed(
        "refused.npz",
        complex=MATRIX * 1j,
        cube=np.zeros((2, 2, 2)),
        objects=np.array([1, "a"], dtype=object),
        dates=np.array(["2020-01-01"], dtype="M8[D]"),
        long=np.ones(1, dtype=np.longdouble),
        nested=np.zeros(1, dtype=[("xy", "f8", (2,))]),
        grid=np.zeros((2, 2), dtype=[("x", "f8")]),
        signed=np.array([0, -2**53 - 1]),
        unsigned=np.array([2**64 - 1], dtype="u8"),
        record=np.array([(2**53 + 1,)], dtype=[("id", "i8")]),
        latin=np.array([b"\xe9"]),
    )
    np.savez("stored.npz", z=MATRIX, a=MATRIX[0])


def write_sparse() -> None:
    matrix = scipy.sparse.csr_matrix(MATRIX)
    for form in ("csr", "csc", "dia"):
        scipy.sparse.save_npz(f"{form}.npz", matrix.asformat(form))
    places = ([1, 0, 1, 0, 1, 0], [1, 2, 0, 0, 1, 1])
    repeated = scipy.sparse.coo_matrix(([2.0, 3, 4, 1, 3, 0], places))
    scipy.sparse.save_npz("coo.npz", repeated, compressed=False)
    mask = scipy.sparse.coo_matrix((repeated.data > 0, places))
    scipy.sparse.save_npz("coo_mask.npz", mask)
    scipy.sparse.save_npz("csr_complex.npz", matrix * 1j)


def write_mat() -> None:
    variables = {
        "dense": MATRIX,
        "sparse": scipy.sparse.csc_matrix(MATRIX),
        "mask": scipy.sparse.csc_matrix(MATRIX > 0),
    }
    scipy.io.savemat("scipy.mat", variables)
    scipy.io.savemat("scipy4.mat", {"dense": MATRIX}, format="4")


if __name__ == "__main__":
    write_npy()
    write_npz()
    write_sparse()
    write_mat()
