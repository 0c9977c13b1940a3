"""The explorer: a local page over the library's questions, with no model of its own.

`serve` starts it. Each `*_panel` holds one tab's controls and what they do. `work` is all that is
solved or fitted, and runs on `Workers` so that it can be stopped.
"""
