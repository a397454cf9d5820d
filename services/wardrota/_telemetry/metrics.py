"""Prometheus metrics. Sickness and leave are counted together, as absence."""

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram

_SECONDS = (0.005, 0.01, 0.025, 0.05, 0.1, 0.15, 0.25, 0.5, 1, 2.5, 5, 15, 60)

EVENTS = Counter("wardrota_events", "Events taken in.", ["type", "outcome"])
REJECTIONS = Counter("wardrota_rejections", "Messages rejected.")
DEAD_LETTERS = Counter("wardrota_dead_letters", "Messages given up to the dead-letter queue.")
HELD = Counter("wardrota_held_publishes", "Events that some queue refused or did not confirm.", ["outcome"])
PROPOSALS = Counter("wardrota_proposals", "Proposals made.")
PLANS_ENDED = Counter("wardrota_plans_ended_early", "Plans that did not run to their end.", ["cause"])
NOTICES = Counter("wardrota_notices", "Attempts to send a notice.", ["outcome"])
NOTICES_GIVEN_UP = Counter("wardrota_notices_given_up", "Notices that will never arrive.")
EVENT_TO_PROPOSAL = Histogram(
    "wardrota_event_to_proposal_seconds", "From storing a cause to its proposal.", buckets=_SECONDS
)
SEARCH = Histogram("wardrota_search_seconds", "The search for all options of one week.", buckets=_SECONDS)
STORE_READABLE = Gauge("wardrota_store_readable", "1 if this scrape could read the store, and so has its gauges.")

STORE = CollectorRegistry()
"""The gauges that are read from the store at each scrape. They are left out if it cannot be read."""
OUTBOX_AGE = Gauge("wardrota_outbox_age_seconds", "The age of the oldest unpublished event.", registry=STORE)
CAUSE_AGE = Gauge(
    "wardrota_oldest_cause_age_seconds", "How long the oldest change has waited to be planned.", registry=STORE
)
UNCOVERED = Gauge(
    "wardrota_uncovered_shifts", "Bank shifts to be booked in unfinished weeks.", ["ward"], registry=STORE
)
SET_ASIDE = Gauge("wardrota_weeks_set_aside", "Weeks whose planning keeps failing.", registry=STORE)
PLANS_WAITING = Gauge("wardrota_plans_waiting", "Long plans that wait for a worker.", registry=STORE)

# A series that first appears at 1 shows no increase, so an alert would miss the first count.
_KNOWN_LABELS = {
    HELD: ("refused", "unconfirmed", "given_up"),
    NOTICES: ("sent", "failed"),
    PLANS_ENDED: ("deadline", "overdue", "memory", "died"),
}
for _counter, _labels in _KNOWN_LABELS.items():
    for _label in _labels:
        _counter.labels(_label)


def discreet_name(event_type: str) -> str:
    """An event's name, unless that would tell why a nurse is absent."""
    name = event_type.removeprefix("wardrota.").removesuffix(".v1")
    return "absence" if name in ("sickness.reported", "leave.booked", "leave.requested") else name
