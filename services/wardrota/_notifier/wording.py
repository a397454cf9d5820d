"""What each published event says to whom."""

from collections.abc import Iterator
from datetime import datetime, timedelta

import wardrota_contracts as events
from wardrota_contracts import AnyBank, AnyCoverNeeded, AnyOption, AnyProposed, AnyShiftsChanged, RosterData, cells_of
from wardrota_domain import N_, _, in_words, joined, ngettext, say, say_stored, say_who, speaking

from . import round_wording
from .audiences import BANK, MANAGER, NURSE
from .naming import Naming
from .notice import Notice, say_change, say_day, say_days

_MOST_CHANGES = 12


def _clock(moment: datetime) -> str:
    return f"{moment:%H:%M}"


def _her_changes(data: AnyShiftsChanged, renamed: dict[str, str], naming: Naming) -> Iterator[str]:
    cells = zip(cells_of(data.before), cells_of(data.after), strict=True)
    for at, (before, after) in enumerate(cells):
        if before != after and not renamed:
            yield say_change(data.first_day + timedelta(days=at), before, after, naming, data.version)
    for old, new in renamed.items():
        yield _("The shift {old} now has the code {new}.", old=old, new=new)
    for one in data.shifts:
        if one.date in data.retimed:
            yield _(
                "{day}: your {shift} shift is now from {start} to {end}.",
                day=say_day(one.date),
                shift=naming.shift(one.shift),
                start=_clock(one.start),
                end=_clock(one.end),
            )


def _for_nurse(data: AnyShiftsChanged, naming: Naming) -> tuple[str, list[str]]:
    shifts = [
        _(
            "{day}: {shift}, {start} to {end}",
            day=say_day(one.date),
            shift=naming.shift(one.shift),
            start=_clock(one.start),
            end=_clock(one.end),
        )
        for one in data.shifts
    ]
    if not any(cells_of(data.before)):
        return _("your shifts"), [_("You work:"), *shifts]
    renamed = data.renamed if isinstance(data, events.ShiftsChangedV2) else {}
    if data.retimed:
        subject = _("your shifts have new times")
    elif renamed:
        subject = _("a shift has a new code")
    else:
        subject = _("your shifts have changed")
    heading = _("Your week is now:") if data.version == 1 else _("Your shifts are now:")
    return subject, [*_her_changes(data, renamed, naming), "", heading, *(shifts or [_("no shifts.")])]


def _option_line(option: AnyOption, naming: Naming) -> str:
    if not option.changes:
        unmet = sum(len(one.unmet_wishes) for one in option.explanations.values())
        does = ngettext(
            "Option {option} misses {count} wish.",
            "Option {option} misses {count} wishes.",
            unmet,
            option=option.option,
        )
    elif option.moved:
        names = joined(", ", map(naming.nurse, option.moved))
        does = _("Option {option} moves {names}.", option=option.option, names=names)
    else:
        does = _("Option {option} moves nobody.", option=option.option)
    bank = sum(one.count for one in option.bank)
    sentences = [does, ngettext("It needs {count} bank shift.", "It needs {count} bank shifts.", bank)]
    if option.valid_until:
        until = option.valid_until.astimezone(naming.zone)
        day = in_words(until.date(), N_("EEE dd MMM"))
        sentences.append(_("Accept by {day} {time}.", day=day, time=format(until, "%H:%M %Z")))
    if isinstance(option, events.OptionV2) and option.breaches:
        broken = len(option.breaches)
        sentences.append(ngettext("It cannot keep {count} hard rule.", "It cannot keep {count} hard rules.", broken))
    return joined(" ", sentences)


def _changes(option: AnyOption, version: int, naming: Naming) -> Iterator[str]:
    for one in option.changes[:_MOST_CHANGES]:
        yield _(
            "{name}, {day}: {before} to {after}",
            name=naming.nurse(one.nurse),
            day=say(one.date),
            before=naming.shift(one.before, version),
            after=naming.shift(one.after, version),
        )
    if len(option.changes) > _MOST_CHANGES:
        yield _("and {count} more", count=len(option.changes) - _MOST_CHANGES)


def _for_manager(data: AnyProposed, naming: Naming) -> tuple[str, list[str]]:
    changes = list(_changes(data.options[0], data.version, naming))
    if data.swap:
        return _("a swap waits"), [_("A swap waits for your decision."), *changes]
    lines = [_("A proposal waits for your decision.")]
    lines += [_option_line(one, naming) for one in data.options]
    if changes:
        lines += ["", _("Option 1 changes:"), *changes]
    return _("a roster proposal waits"), lines


def _for_bank(data: AnyCoverNeeded, naming: Naming) -> tuple[str, list[str]]:
    def line(one: AnyBank) -> str:
        return f"{say_day(one.date)}, {naming.shift(one.shift)}: {say_who(one)}"

    lines = [_("Please book:"), *map(line, data.bank)] if data.bank else [_("Nothing more needs to be booked.")]
    if data.surplus:
        lines += ["", _("No longer needed:")]
        lines += [_("{shift} (booking {booking})", shift=line(one), booking=one.booking) for one in data.surplus]
    return _("bank cover"), lines


def _of_period(
    data: AnyShiftsChanged | AnyCoverNeeded | AnyProposed,
    audience: str,
    mark: int,
    said: tuple[str, list[str]],
    naming: Naming,
) -> Notice:
    subject, lines = said
    if data.version == 1:
        dates = _("week of {day}", day=say_day(data.first_day))
    else:
        dates = say_days(data.first_day, data.last_day)
    return Notice(
        data.ward, str(data.first_day), audience, mark, f"{naming.ward}, {dates}: {subject}", joined("\n", lines)
    )


def _say_offer(shift: str, strains: list[str]) -> str:
    if not strains:
        return _("{shift}, is open. Claim it on your page.", shift=shift)
    return _(
        "{shift}, is open. It would be a strain for you: {strains}. Claim it on your page.",
        shift=shift,
        strains="; ".join(map(say_stored, strains)),
    )


def _of_opening(data: events.ShiftOffered | events.ShiftTaken, naming: Naming) -> Iterator[Notice]:
    shift, title = f"{say_day(data.date)}, {naming.shift(data.shift)}", naming.title(_("open shift"))

    def notice(audience: str, text: str) -> Notice:
        return Notice(data.ward, f"opening/{data.opening}", audience, data.revision, title, text)

    if isinstance(data, events.ShiftOffered):
        for one in data.candidates:
            yield notice(NURSE + one.nurse, _say_offer(shift, one.strains))
        return
    if not data.count:
        yield from (notice(NURSE + one.nurse, _("{shift}, is no longer open.", shift=shift)) for one in data.others)
    if data.taken_by:
        yield notice(MANAGER, _("{name} has taken {shift}.", name=naming.nurse(data.taken_by), shift=shift))


def _of_proposal(data: AnyProposed, naming: Naming) -> Iterator[Notice]:
    if data.changes_nothing:
        yield Notice(data.ward, str(data.first_day), MANAGER, 2 * data.revision)
    elif not data.auto_accepted:
        notice = _of_period(data, MANAGER, 2 * data.revision, _for_manager(data, naming), naming)
        if data.swap:
            yield notice._replace(week=f"request/{data.swap}")
            yield from round_wording.of_handover_taken(data.ward, data.swap, naming)
        else:
            yield notice
    elif isinstance(data, events.RosterProposedV2) and data.options[0].breaches and not data.swap:
        text = joined(" ", [_("A proposal was accepted."), _option_line(data.options[0], naming)])
        notice = _of_period(data, MANAGER, data.revision, (_("the roster breaks a rule"), [text]), naming)
        yield notice._replace(week=f"breach/{data.first_day}")


def _of_failure(data: events.PlanningFailed, naming: Naming, mark: int) -> Iterator[Notice]:
    """The reason may name a nurse, so it is left to the board. Whoever cancelled a plan knows of it."""
    if data.by is None:
        text = _("The roster from {day} could not be planned. Please look at the board.", day=say_day(data.week))
        yield Notice(data.ward, f"failed/{data.week}", MANAGER, mark, naming.title(_("planning failed")), text)


def _notices(data: RosterData, naming: Naming, mark: int) -> Iterator[Notice]:
    match data:
        case events.ShiftsChanged() | events.ShiftsChangedV2():
            yield _of_period(data, NURSE + data.nurse, data.publication, _for_nurse(data, naming), naming)
        case events.CoverNeeded() | events.CoverNeededV2():
            yield _of_period(data, BANK, data.publication, _for_bank(data, naming), naming)
        case events.RosterProposed() | events.RosterProposedV2():
            yield from _of_proposal(data, naming)
        case events.RosterPublished() | events.RosterPublishedV2() | events.RosterDeclined():
            yield Notice(data.ward, str(data.first_day), MANAGER, 2 * int(data.proposal.rpartition("/")[2]) + 1)
        case events.ShiftOffered() | events.ShiftTaken():
            yield from _of_opening(data, naming)
        case events.PlanningFailed():
            yield from _of_failure(data, naming, mark)
        case events.RequestWaiting():
            yield round_wording.of_request_waiting(data, naming)
        case events.RequestAnswered():
            yield from round_wording.of_request_answered(data, naming, mark)
        case events.SwapRefused():
            yield from round_wording.of_swap_refused(data, naming)
        case events.MovesAsked() if data.moves:  # an erasure leaves none
            yield round_wording.of_moves_asked(data, naming, mark)
        case events.MovesClosed() if data.moves:
            yield round_wording.of_moves_closed(data, naming, mark)
        case events.WishesDue():
            yield from round_wording.of_wishes_due(data, naming)


def notices_for(data: RosterData, naming: Naming, time: datetime | None = None) -> Iterator[Notice]:
    """In the naming's language. `time` is the event's, and orders those that have no revision of their own."""
    mark = round(time.timestamp() * 1_000_000) if time else 1
    with speaking(naming.language):
        return iter(list(_notices(data, naming, mark)))
