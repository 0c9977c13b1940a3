"""In: a user's table, as text, a workbook or a DataFrame. Out: columns of numbers, by role.

    files -> sheets -> layout -> body -> columns, unused -> reader

What is not understood is refused, with the option that settles it. The fits judge the rest.
The words that are understood are data, in vocabulary.toml.
"""
