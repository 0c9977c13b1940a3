"""In: a Case. Out: runs and totals under any management, on a mesh whose error is known."""
