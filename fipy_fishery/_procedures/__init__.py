"""Procedures that set each year's rule from monitoring, tested in closed loop."""
