"""A made-up ward whose four nurses have mail addresses, and a notifier that is worked by hand."""

import json
from datetime import timedelta

from wardrota._notifier.addresses import AddressBook
from wardrota._notifier.notifier import Notifier
from wardrota._notifier.sending import post_of
from wardrota._round.overdue import catch_up
from wardrota._runtime.settings import load_settings

from .own_wards import LINE, OwnDriver, on, settings_of, settle_on

NAMES = {"a": "Ann", "b": "Bo", "c": "Cy", "d": "Di"}
PUBLIC_URL = "https://rota.example.org"


def address(nurse):
    return f"{NAMES[nurse].lower()}@example.org"


class ToldWard(OwnDriver):
    """One long day is needed from Monday to Thursday, and each nurse has one."""

    def __init__(self, url="sqlite://", **more):
        super().__init__(url)
        self.is_judged = False
        cover = [LINE | {"weekdays": ["monday", "tuesday", "wednesday", "thursday"]}]
        rules = {"preset": "none", "hours_tolerance": 200, "min_rest_hours": 11}
        self.settings = settings_of(cover=cover, rules=rules, name="Elm") | more
        self.send("ward.configured", **self.settings)
        for nurse, name in NAMES.items():
            self.send("nurse.updated", nurse=nurse, name=name, roles=["RN"], contract={"hours": 11.5})
            self.send("contact.changed", nurse=nurse, email=address(nurse))
        settle_on(self, a="LD - - - - - -", b="- LD - - - - -", c="- - LD - - - -", d="- - - LD - - -")

    def configure(self, **changes):
        self.send("ward.configured", **self.settings | changes)

    def start_telling(self, book=None, **settings):
        """Of what happens from now on."""
        post = post_of(load_settings(**{"public_url": PUBLIC_URL} | settings))
        self.notifier, self._told = Notifier(self.database, book or AddressBook(), post), len(self.out)

    def tell(self):
        """Each event comes twice, as it may from a broker."""
        self.notifier.take([json.dumps(one).encode() for one in self.out[self._told :] * 2])
        self._told = len(self.out)
        while claims := self.notifier.claim(10):
            for claim in claims:
                self.notifier.settle(claim, self.notifier.send(claim))

    def ask_for_monday(self):
        """Ann is sick. Returns what the answer of the nurse who is asked must name."""
        self.send("sickness.reported", absence="s", nurse="a", first_day=on(0), last_day=on(0))
        self.send("repair.asked", proposal=self.proposal()["proposal"], option=1)
        (asked,) = self.new("moves.asked")
        return {name: asked[name] for name in ("proposal", "option", "nurse")}

    def wait_until(self, moment):
        self.now = moment
        self.feed()
        catch_up(self.database, "w", moment)
        self.now += timedelta(seconds=1)
        self.feed()
