"""All that touches numba's machinery: kernels, structs and their cache."""
