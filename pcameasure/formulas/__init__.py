"""One formula tree, with its parser, evaluators and printers. A formula is text only in a file or on a screen."""
