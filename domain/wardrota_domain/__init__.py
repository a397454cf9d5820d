"""Wardrota's rostering rules, with no I/O and no clock. The modules are internal to the service and may change."""

__all__: list[str] = []
