"""In: runs, steady states and searches. Out: the named values, warnings and notes that several
questions report alike.
"""
