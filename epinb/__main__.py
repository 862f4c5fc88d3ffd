"""`python -m epinb` is the `epinb` command."""

from epinb.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
