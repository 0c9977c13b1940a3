"""Mixed fisheries, built on the answers for single cases. The species do not act on each other."""
