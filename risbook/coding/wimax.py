"""The LDPC codes of IEEE 802.16e. Of its two codes each at rates 2/3 and 3/4, these are A.

The tables are the standard's, as the Coded Modulation Library of Iyer Seshadri and Valenti lists
them. A number stands for an identity matrix turned by that many places, and a dot for zeros.
"""

import numpy as np
from scipy import sparse

LENGTHS = range(576, 2305, 96)
_COLUMNS, _LARGEST_BLOCK = 24, 96
SHIFTS = {
    "1/2": """
         . 94 73  .  .  .  .  . 55 83  .  .  7  0  .  .  .  .  .  .  .  .  .  .
         . 27  .  .  . 22 79  9  .  .  . 12  .  0  0  .  .  .  .  .  .  .  .  .
         .  .  . 24 22 81  . 33  .  .  .  0  .  .  0  0  .  .  .  .  .  .  .  .
        61  . 47  .  .  .  .  . 65 25  .  .  .  .  .  0  0  .  .  .  .  .  .  .
         .  . 39  .  .  . 84  .  . 41 72  .  .  .  .  .  0  0  .  .  .  .  .  .
         .  .  .  . 46 40  . 82  .  .  . 79  0  .  .  .  .  0  0  .  .  .  .  .
         .  . 95 53  .  .  .  .  . 14 18  .  .  .  .  .  .  .  0  0  .  .  .  .
         . 11 73  .  .  .  2  .  . 47  .  .  .  .  .  .  .  .  .  0  0  .  .  .
        12  .  .  . 83 24  . 43  .  .  . 51  .  .  .  .  .  .  .  .  0  0  .  .
         .  .  .  .  . 94  . 59  .  . 70 72  .  .  .  .  .  .  .  .  .  0  0  .
         .  .  7 65  .  .  .  . 39 49  .  .  .  .  .  .  .  .  .  .  .  .  0  0
        43  .  .  .  . 66  . 41  .  .  . 26  7  .  .  .  .  .  .  .  .  .  .  0
    """,
    "2/3": """
         3  0  .  .  2  0  .  3  7  .  1  1  .  .  .  .  1  0  .  .  .  .  .  .
         .  .  1  . 36  .  . 34 10  .  . 18  2  .  3  0  .  0  0  .  .  .  .  .
         .  . 12  2  . 15  . 40  .  3  . 15  .  2 13  .  .  .  0  0  .  .  .  .
         .  . 19 24  .  3  0  .  6  . 17  .  .  .  8 39  .  .  .  0  0  .  .  .
        20  .  6  .  . 10 29  .  . 28  . 14  . 38  .  .  0  .  .  .  0  0  .  .
         .  . 10  . 28 20  .  .  8  . 36  .  9  . 21 45  .  .  .  .  .  0  0  .
        35 25  . 37  . 21  .  .  5  .  .  0  .  4 20  .  .  .  .  .  .  .  0  0
         .  6  6  .  .  .  4  . 14 30  .  3 36  . 14  .  1  .  .  .  .  .  .  0
    """,
    "3/4": """
         6 38  3 93  .  .  . 30 70  . 86  . 37 38  4 11  . 46 48  0  .  .  .  .
        62 94 19 84  . 92 78  . 15  .  . 92  . 45 24 32 30  .  .  0  0  .  .  .
        71  . 55  . 12 66 45 79  . 78  .  . 10  . 22 55 70 82  .  .  0  0  .  .
        38 61  . 66  9 73 47 64  . 39 61 43  .  .  .  . 95 32  0  .  .  0  0  .
         .  .  .  . 32 52 55 80 95 22  6 51 24 90 44 20  .  .  .  .  .  .  0  0
         . 63 31 88 20  .  .  .  6 40 56 16 71 53  .  . 27 26 48  .  .  .  .  0
    """,
    "5/6": """
         1 25 55  . 47  4  . 91 84  8 86 52 82 33  5  0 36 20  4 77 80  0  .  .
         .  6  . 36 40 47 12 79 47  . 41 21 12 71 14 72  0 44 49  0  0  0  0  .
        51 81 83  4 67  . 21  . 31 24 91 61 81  9 86 78 60 88 67 15  .  .  0  0
        50  . 50 15  . 36 13 10 11 20 53 90 29 92 57 30 84 92 11 66 80  .  .  0
    """,
}


def parity_checks(length: int, rate: str) -> sparse.coo_array:
    size = length // _COLUMNS
    table = np.array(SHIFTS[rate].replace(".", "-1").split(), int).reshape(-1, _COLUMNS)
    row, column = np.nonzero(table >= 0)
    # The standard scales the shifts to the block, but at rate 2/3 it lets them wrap.
    shifts = table[row, column] if rate == "2/3" else table[row, column] * size // _LARGEST_BLOCK
    within = np.arange(size)[:, None]
    places = (row * size + within).ravel(), (column * size + (within + shifts) % size).ravel()
    return sparse.coo_array((np.ones(len(places[0])), places), (len(table) * size, length))
