"""In: a command line. Out: text, files and an exit status. No other code prints."""
