"""`python -m relxml` is the `relxml` command."""

from relxml.cli import main

if __name__ == "__main__":
    main()
