"""What nurses are asked and told in a roster's round: wishes, moves, leave, swaps and handovers."""

from collections.abc import Iterator

import wardrota_contracts as events
from wardrota_domain import Asked, _, say

from .audiences import MANAGER, NURSE
from .naming import Naming
from .notice import Notice, say_day, say_days

_WAITING, _ENDED = 1, 2
"""The marks of a request's notices."""


def _say_move(move: events.Move, naming: Naming) -> str:
    blanks = {"day": say_day(move.date), "before": naming.shift(move.before), "after": naming.shift(move.after)}
    if move.before and move.after:
        return _("{day}: the {after} shift, instead of the {before} shift", **blanks)
    if move.after:
        return _("{day}: the {after} shift, instead of a day off", **blanks)
    return _("{day}: a day off, instead of the {before} shift", **blanks)


def of_moves_asked(data: events.MovesAsked, naming: Naming, mark: int) -> Notice:
    lines = [
        _("Would you agree to this change?"),
        *(_say_move(move, naming) for move in data.moves),
        "",
        _("Nothing has changed yet. Please answer yes or no on your page."),
    ]
    title = naming.title(_("can you change your shifts?"))
    return Notice(data.ward, f"moves/{data.proposal}/{data.option}", NURSE + data.nurse, mark, title, "\n".join(lines))


def of_moves_closed(data: events.MovesClosed, naming: Naming, mark: int) -> Notice:
    if data.outcome == "lapsed":
        opening = _("This change has lapsed, because one of the shifts concerned has begun:")
    else:
        opening = _("This change, which you were asked about, does not go ahead:")
    lines = [opening, *(_say_move(move, naming) for move in data.moves)]
    title = naming.title(_("no change after all"))
    return Notice(data.ward, f"moves-closed/{data.moves[0].date}", NURSE + data.nurse, mark, title, "\n".join(lines))


def of_wishes_due(data: events.WishesDue, naming: Naming) -> Iterator[Notice]:
    text = _(
        "Wishes for {dates} close on {day}. Please enter yours on your page, or say there that you have none.",
        dates=say_days(data.first_day, data.last_day),
        day=say_day(data.closes_on),
    )
    title = naming.title(_("wishes close soon"))
    for nurse in data.nurses:
        yield Notice(data.ward, f"wishes/{data.first_day}/{data.closes_on}", NURSE + nurse, 1, title, text)


def of_request_answered(data: events.RequestAnswered, naming: Naming, mark: int) -> Iterator[Notice]:
    """The event names nobody. The notice gives her dates, and not what she asked them for."""
    about = f"request/{data.request}"
    yield Notice(data.ward, about, MANAGER, _ENDED)
    if not (asked := naming.request(data.request)):
        return
    dates = say_days(asked.dates[0], asked.dates[-1])
    texts = {
        "granted": _("Your request for {dates} is granted.", dates=dates),
        "declined": _("Your request for {dates} is declined.", dates=dates),
        "withdrawn": _("Your request for {dates} is withdrawn.", dates=dates),
    }
    title = naming.title(_("your request"))
    yield Notice(data.ward, about, NURSE + asked.nurse, mark, title, texts[data.outcome], is_private=True)


def _shift_given_away(handover: Asked, naming: Naming) -> str:
    day = say_day(handover.dates[0])
    return f"{day}, {naming.shift(handover.cells[0][0])}" if handover.cells else day


def of_request_waiting(data: events.RequestWaiting, naming: Naming) -> Notice:
    about, title = f"request/{data.request}", naming.title(_("a request waits"))
    if not (data.asker and data.colleague):
        return Notice(data.ward, about, MANAGER, _WAITING, title, _("A nurse's request waits on the board."))
    name, asked = naming.nurse(data.asker), naming.request(data.request)
    if asked and asked.is_handover:
        title = naming.title(_("a shift is on offer"))
        shift = _shift_given_away(asked, naming)
        text = _("{name} gives away a shift: {shift}. You can take it on your page.", name=name, shift=shift)
    else:
        dates = ", ".join(map(say, data.dates))
        text = _("{name} offers you a swap on {dates}. Answer on your page.", name=name, dates=dates)
    return Notice(data.ward, about, NURSE + data.colleague, _WAITING, title, text)


def _no_longer_on_offer(ward: str, handover: Asked) -> Iterator[Notice]:
    """An offer that has not been sent yet is needless now."""
    for nurse in handover.offered_to:
        if nurse != handover.colleague:
            yield Notice(ward, f"request/{handover.id}", NURSE + nurse, _ENDED)


def of_handover_taken(ward: str, swap: str, naming: Naming) -> Iterator[Notice]:
    """For a swap that has been put to the manager, if it is a handover."""
    asked = naming.request(swap)
    if not (asked and asked.is_handover and asked.colleague):
        return
    text = _(
        "{name} would take your shift: {shift}. It stays yours until the ward manager agrees.",
        name=naming.nurse(asked.colleague),
        shift=_shift_given_away(asked, naming),
    )
    title = naming.title(_("somebody would take your shift"))
    yield Notice(ward, f"request/{swap}", NURSE + asked.nurse, _WAITING, title, text)
    yield from _no_longer_on_offer(ward, asked)


def _say_handover_ended(handover: Asked, has_lapsed: bool, naming: Naming) -> str:
    blanks = {"name": naming.nurse(handover.nurse), "shift": _shift_given_away(handover, naming)}
    if has_lapsed:
        return _("The offer has lapsed, because the shift has begun: {shift}. It stays with {name}.", **blanks)
    return _("This shift is not handed over: {shift}. It stays with {name}.", **blanks)


def of_swap_refused(data: events.SwapRefused, naming: Naming) -> Iterator[Notice]:
    """The event's reason is not told: it may be a colleague's balance."""
    asked, has_lapsed = naming.request(data.swap), "lapsed" in data.rules
    if asked and asked.is_handover:
        subject, text = _("no handover"), _say_handover_ended(asked, has_lapsed, naming)
        yield from _no_longer_on_offer(data.ward, asked)
    elif len(data.nurses) == 2:
        subject = _("no swap")
        first, second = map(naming.nurse, data.nurses)
        names = {"first": first, "second": second}
        if has_lapsed:
            text = _("The swap of {first} and {second} has lapsed, because one of its shifts has begun.", **names)
        else:
            text = _("The swap of {first} and {second} does not go ahead.", **names)
    else:
        return
    for nurse in data.nurses:
        yield Notice(data.ward, f"request/{data.swap}", NURSE + nurse, _ENDED, naming.title(subject), text)
