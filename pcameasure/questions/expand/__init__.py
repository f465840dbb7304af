"""One step: the pull-back of a word."""
