"""MicroHH, a large-eddy model."""

import dephy

__all__: list[str] = []


@dephy.hookimpl
def list_exporters() -> list[type[dephy.Exporter]]:
    from dephy_adapters.microhh.exporter import MicroHH

    return [MicroHH]
