"""What `kernel` adds to Numba. Only this folder and `intrinsics.py` reach into Numba's insides."""
