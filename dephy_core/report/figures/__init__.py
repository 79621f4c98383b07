"""Figures of cases, drawn without pyplot."""
