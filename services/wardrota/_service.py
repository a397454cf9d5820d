"""The running service: where the roles are wired to the store and the broker."""

from ._audit.role import AuditRole
from ._intake.intake import Intake
from ._intake.role import IntakeRole
from ._messaging import topology
from ._messaging.consuming import Consumers, Handler
from ._messaging.failover import Kept
from ._messaging.publishing import Publisher
from ._notifier.addresses import read_addresses
from ._notifier.notifier import Notifier
from ._notifier.role import NotifierRole
from ._notifier.sending import post_of
from ._planner.role import PlannerRole
from ._planner.sweeping import Sweeper
from ._relay.delivery import in_process, through_broker
from ._relay.relay import Relay
from ._runtime.clock import live_clock
from ._runtime.errors import UserError
from ._runtime.loops import Loop, repeat, run_together
from ._runtime.readiness import Readiness
from ._runtime.settings import ALL_ROLES, Settings, broker_urls
from ._runtime.workers import Worker
from ._store.database import Database
from ._store.messages import has_events
from ._telemetry.logs import log
from ._web.manager.overview import keep_figures_fresh

_FIGURES_SECONDS = 30


class Service:
    """Made within the event loop that will run it."""

    def __init__(self, settings: Settings) -> None:
        if not settings.broker_url and settings.roles != ALL_ROLES:
            raise UserError("--roles needs a broker: embedded, one process has them all")
        self._roles = settings.roles
        self.database = database = Database(settings.database_url)
        self.intake = Intake(database)
        intake, self._audit = IntakeRole(self.intake), AuditRole(database, settings.retention_days)
        self._planner, self._sweeper = PlannerRole(settings, database, intake.is_in_burst), Sweeper(database)
        self._notifier = NotifierRole(Notifier(database, read_addresses(settings.notify_file), post_of(settings)))
        handlers: dict[str, tuple[topology.Queue, Handler]] = {
            "intake": (topology.INTAKE, intake.handle),
            "planner": (topology.PLANNER._replace(prefetch=self._planner.most_messages), self._planner.handle),
            "notifier": (topology.NOTIFIER, self._notifier.handle),
        }
        self._connections: list[Kept] = []
        deliver = in_process(self._notifier.take, self._planner.call)
        if settings.broker_url:
            urls, mine = (
                broker_urls(settings.broker_url),
                [one for role, one in handlers.items() if role in self._roles],
            )
            publisher = Publisher(urls, [queue for queue, _ in mine])
            self._connections, deliver = (
                [Consumers(urls, mine, self._audit.record), publisher],
                through_broker(publisher),
            )
        self._relay = Relay(database, deliver, intake.is_in_burst)
        self._overview = Worker("overview")
        self.readiness = Readiness(database, self._connections)

    async def prepare(self) -> None:
        """Wait for the database, and migrate it."""
        worker = Worker("migration")
        await worker.do(self.database.migrate)
        started = live_clock() if await worker.do(has_events, self.database) else None
        self.database.resumed_at = lambda: started
        self.readiness.watch()

    async def _start(self) -> None:
        if "planner" in self._roles:
            await self._planner.warm_up()
        self.readiness.is_warm = True
        log.info("started", roles=",".join(sorted(self._roles)), broker=bool(self._connections))

    async def _refresh_overview(self) -> None:
        await self._overview.do(keep_figures_fresh, self.database)

    async def run(self) -> None:
        """Runs until it is cancelled, and then finishes what it has begun."""
        if not self._connections:
            await self._sweeper.sweep(0)  # the last run's queue died with it
        loops: list[Loop] = [self._start(), self._relay.run()]
        loops += [self._sweeper.run(), self._planner.run_long_plans()] if "planner" in self._roles else []
        loops += [self._notifier.run()] if "notifier" in self._roles else []
        loops += [self._audit.run()] if "audit" in self._roles else []
        loops += [repeat(self._refresh_overview, _FIGURES_SECONDS)] if "web" in self._roles else []
        loops += [one.keep_up() for one in self._connections]
        try:
            await run_together(loops, on_stop=self.readiness.stop)
        finally:
            await self._planner.finish()
            await self._notifier.finish()
