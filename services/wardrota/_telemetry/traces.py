"""OpenTelemetry spans. They cost nothing until `OTEL_EXPORTER_OTLP_ENDPOINT` is set."""

import os
from contextlib import AbstractContextManager, nullcontext

from opentelemetry import propagate, trace

from .._runtime.errors import UserError


def configure_traces() -> None:
    if not (os.environ.get("OTEL_EXPORTER_OTLP_ENDPOINT") or os.environ.get("OTEL_EXPORTER_OTLP_TRACES_ENDPOINT")):
        return
    try:
        from opentelemetry.exporter.otlp.proto.http.trace_exporter import OTLPSpanExporter
        from opentelemetry.sdk.resources import Resource
        from opentelemetry.sdk.trace import TracerProvider
        from opentelemetry.sdk.trace.export import BatchSpanProcessor
    except ImportError:
        raise UserError(
            "OTEL_EXPORTER_OTLP_ENDPOINT is set, but traces need the extra: pip install '.[traces]'"
        ) from None
    provider = TracerProvider(
        resource=Resource.create({"service.name": os.environ.get("OTEL_SERVICE_NAME", "wardrota")})
    )
    provider.add_span_processor(BatchSpanProcessor(OTLPSpanExporter()))
    trace.set_tracer_provider(provider)


def span(name: str, traceparent: str | None, **attributes: str) -> AbstractContextManager[object]:
    if not traceparent and isinstance(trace.get_tracer_provider(), trace.ProxyTracerProvider):
        return nullcontext()  # nothing records it, and there is no trace to hand on
    parent = propagate.extract({"traceparent": traceparent}) if traceparent else None
    # An exception's text may quote an event.
    return trace.get_tracer("wardrota").start_as_current_span(
        name, parent, attributes=attributes, record_exception=False, set_status_on_exception=False
    )


def current_traceparent() -> str | None:
    if not trace.get_current_span().get_span_context().is_valid:
        return None
    carrier: dict[str, str] = {}
    propagate.inject(carrier)
    return carrier.get("traceparent")
