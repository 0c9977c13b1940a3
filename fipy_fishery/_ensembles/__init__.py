"""In: a Case and the keys to vary or draw. Out: a Dataset of many optimised cases."""
