"""In: a user's table. Out: parameters with their errors, and a case file that holds them."""
