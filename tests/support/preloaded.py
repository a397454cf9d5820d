"""What the tests' processes are forked with: the libraries and the search, but none of the service's own state."""

import gc
from importlib import import_module

import wardrota_ga

_LIBRARIES = (
    "aio_pika alembic.command alembic.config fastapi faststream.rabbit httpx icalendar jinja2 openpyxl "
    "pebble prometheus_client psutil psycopg pydantic_settings rich.progress rich.table sqlalchemy.dialects.postgresql "
    "sqlalchemy.dialects.sqlite structlog typer uvicorn wardrota_domain"
)
for _name in _LIBRARIES.split():
    import_module(_name)
wardrota_ga.warm_up()
wardrota_ga.warm_up(wardrota_ga.PeriodSettings())
gc.freeze()
