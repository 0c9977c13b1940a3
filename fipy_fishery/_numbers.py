"""The few tiny and huge numbers that stand in for zero and infinity."""

ALMOST_ZERO = 1e-300  # added to a divisor that may be 0, where the dividend then is too
# A weight that decides a mean only where all others are 0. Products with it do not underflow.
TRACE = 1e-200
ROUND_OFF = 1e-9  # the share, or the years, within which two computed numbers count as one
