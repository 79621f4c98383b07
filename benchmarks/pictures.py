"""The speed of `dephy report`: `python benchmarks/pictures.py`."""

import os
import tempfile

from harness import ARCHIVE, DEPHY, finish, floor, judge, measure


def main(out: str) -> None:
    # The second is among the heaviest, and needs the archive's data.
    for case in ("ARMCU/REF", "MAGIC/LEG14A")[: 1 + ARCHIVE.is_dir()]:
        cost = measure(*DEPHY, "report", case, "-o", out, repeat=3)
        judge(f"report {case}", cost.seconds / floor(), 12, "x floor")
    if not ARCHIVE.is_dir():
        print("no archive: set DEPHY_ARCHIVE to measure report --all")
        return
    before = os.times()
    cost = measure(*DEPHY, "report", "--all", "-o", out, repeat=1)
    after = os.times()
    busy = after.children_user + after.children_system
    busy -= before.children_user + before.children_system
    print(f"report --all: {cost.seconds:.0f} s, on {busy / cost.seconds:.1f} cores")
    if (os.cpu_count() or 1) > 1:
        judge("report --all, wall time", cost.seconds / busy, 0.65, "x its CPU time")
    judge("report --all, largest process", cost.megabytes, 1000, "MB")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(folder)
    finish()
