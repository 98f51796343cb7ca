"""The fast simulator: numba loops that the compiler turns into vector instructions.

Complex vectors are float32 arrays whose first axis holds the real and the imaginary part, so
that every inner loop runs over contiguous numbers. A message is its bits read as one integer.
"""

from risbook.kernels.compiling import watch

watch()
