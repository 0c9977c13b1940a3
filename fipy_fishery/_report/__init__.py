"""In: a result. Out: one page for managers that needs no network."""
