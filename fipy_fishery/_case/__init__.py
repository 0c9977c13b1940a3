"""In: a case file, a dict or a bundled name, with overrides. Out: a frozen, validated Case.

Tables that a case names are read now and kept inside it, so a result can carry its whole case.
"""
