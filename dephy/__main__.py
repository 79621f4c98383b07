"""`python -m dephy`: the command line."""

from dephy_core.cli.main import main

if __name__ == "__main__":
    main()
