"""`python -m dephy`: the command line."""

from dephy_core.cli.start import start

if __name__ == "__main__":
    start()
