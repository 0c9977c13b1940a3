"""The explorer: a local page over the public functions, with no model of its own.

`serve` starts it. Each `*_panel` holds one tab's controls and what they do. `work` is all that is
solved or fitted, and runs in a `Worker` so that it can be stopped.
"""
