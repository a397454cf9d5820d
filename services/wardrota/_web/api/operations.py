"""Health, readiness and metrics, which every process serves whatever its roles."""

from fastapi import APIRouter, Response
from prometheus_client import CONTENT_TYPE_LATEST

from ..shared.access import MetricsCaller, Served
from .scraping import Scraper

router = APIRouter()
_SCRAPER = Scraper()


@router.get("/healthz")
async def healthz() -> dict[str, str]:
    """The process is alive."""
    return {"status": "alive"}


@router.get("/readyz", responses={503: {"model": dict[str, bool], "description": "Not ready"}})
async def readyz(backend: Served, response: Response) -> dict[str, bool]:
    """The database takes writes, the search is loaded, every consumer is on its queue, and the broker confirms."""
    checks = backend.readiness()
    response.status_code = 200 if all(checks.values()) else 503
    return {"ready": all(checks.values()), **checks}


@router.get("/metrics", response_class=Response)
async def prometheus(backend: Served, _grant: MetricsCaller) -> Response:
    """Prometheus metrics. They name wards, so the token must be for all wards, or for metrics alone."""
    return Response(await _SCRAPER.text(backend.database), media_type=CONTENT_TYPE_LATEST)
