"""What a plugin author tests with."""

from dephy_core.testing import check_case, check_exporter

__all__ = ["check_case", "check_exporter"]
