"""In: a Discretisation and a catch. Out: the fish at each step, their accounts, and the adjoint.

A Scheme names its solver on each engine: fipy_* on FiPy, kernel_* compiled.
"""
