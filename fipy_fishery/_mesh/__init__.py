"""In: laws and a population. Out: arrays by cell, face and time step, which are all that the
solvers see. The groups' cells are laid end to end in one array.
"""
