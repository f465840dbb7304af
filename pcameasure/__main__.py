"""`python -m pcameasure` is the `pcameasure` command."""

from pcameasure.cli.main import main

if __name__ == "__main__":
    main()
