"""The speed of each export: `python benchmarks/exports.py`."""

import json
import subprocess
import tempfile

from harness import DEPHY, finish, floor, judge, measure

if __name__ == "__main__":
    listing = subprocess.run([*DEPHY, "list-formats", "--json"], capture_output=True, check=True)
    for name in (each["name"] for each in json.loads(listing.stdout) if each["export"]):
        with tempfile.TemporaryDirectory() as folder:
            cost = measure(*DEPHY, "export", name, "ARMCU/REF", "-o", folder)
        judge(f"export {name} ARMCU/REF", cost.seconds / floor(), 2.5, "x floor")
    finish()
