"""How the inner loops are compiled."""

from planning.kernels.jit import kernel

# Without Numba's runtime a kernel cannot allocate, and so counts no references to the arrays it passes on.
lean_kernel = kernel(_nrt=False)
inlined_kernel = kernel(_nrt=False, forceinline=True)
