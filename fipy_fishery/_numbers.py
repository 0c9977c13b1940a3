"""The few numbers that many files need: most stand in for zero and infinity."""

import math

ALMOST_ZERO = 1e-300  # added to a divisor that may be 0, where the dividend then is too
# A weight that decides a mean only where all others are 0. Products with it do not underflow.
TRACE = 1e-200
ROUND_OFF = 1e-9  # the share, or the years, within which two computed numbers count as one
MOST_EXPONENT = 700.0  # whose exponential is still a finite number
LOGIT_95 = math.log(95 / 5)  # the scales from a logistic curve's l50 to its l95
