"""The exit statuses, as docs/cli.md lists them."""

REFUTED, REFUSED, INTERNAL_ERROR, AFTER_CTRL_C, BROKEN_PIPE = 1, 2, 70, 130, 141
