"""Find the installed plugins and their cases, and give each case its own pluggy manager."""

from dephy_core.registry.case_manager import CaseManager
from dephy_core.registry.files import file_and_name, load_case_file, load_classes
from dephy_core.registry.installed import PluginFailure, registry

__all__ = [
    "CaseManager",
    "PluginFailure",
    "file_and_name",
    "load_case_file",
    "load_classes",
    "registry",
]
