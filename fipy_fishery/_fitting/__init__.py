"""Users' tables in, estimates with their errors out; and `into`, which writes those into a case.

Each public fit has a file of its name. `lengths` is the largest: `length_sample` and
`length_classes` read the sheet, `catch_model` and `cohorts` say what catch to expect, and
`steady_lengths` and `dynamic_lengths` fit the one to the other.
"""
