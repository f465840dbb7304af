"""The command line, one module per command. Numeric libraries load inside the commands only."""
