"""Judges the rosters of a ward with its own shifts from its events alone. It shares no code with the product.

It knows the hard rules that are written out, and not those of a preset; and one set of terms for each nurse.
"""

import math
from collections import Counter, defaultdict
from datetime import UTC, date, datetime, time
from itertools import groupby, pairwise
from zoneinfo import ZoneInfo

from . import rule_checker
from .dates import DAY, HOUR, WEEKDAYS, dates_from


class OwnChecker:
    def __init__(self):
        self.nurses, self.absences, self.joined, self.left = {}, {}, {}, {}
        self.wishes, self.cells, self.periods = defaultdict(list), defaultdict(dict), {}
        self.taken, self.planned_around = defaultdict(dict), defaultdict(set)

    def take(self, *events):
        for event in events:
            name, data = event["type"].split(".", 1)[1].rpartition(".")[0], event["data"]
            match name:
                case "ward.configured":
                    self.ward, self.zone = data, ZoneInfo(data["timezone"])
                    self.shifts = {shift["code"]: shift for shift in data["shifts"]}
                case "nurse.updated":
                    self.nurses[data["nurse"]] = data
                case "nurse.joined":
                    self.joined[data["nurse"]] = date.fromisoformat(data["first_day"])
                case "nurse.left":
                    self.left[data["nurse"]] = date.fromisoformat(data["last_day"])
                case "sickness.reported" | "leave.booked":
                    days = set(dates_from(data["first_day"], data["last_day"]))
                    self.absences.setdefault((data["nurse"], name == "sickness.reported"), set()).update(days)
                case "wishes.changed":
                    self.wishes[data["nurse"]] += [
                        date.fromisoformat(wish["date"]) for wish in data["wishes"] if "date" in wish
                    ]
                case "roster.published":
                    self._publish(dates_from(data["first_day"], data["last_day"]), data["shifts"])

    def _publish(self, days, shifts):
        self.periods[days[0]] = days
        for nurse in {*shifts, *(nurse for nurse, cells in self.cells.items() if days[0] in cells)}:
            if days[0] not in self.cells[nurse]:
                self.planned_around[nurse] |= (self.sick(nurse) | self.leave(nurse)) & set(days)
            self.taken[nurse] = self.taken_by_absence(nurse)
            self.cells[nurse] |= dict(zip(days, shifts.get(nurse, [None] * len(days)), strict=True))

    def sick(self, nurse):
        return self.absences.get((nurse, True), set())

    def leave(self, nurse):
        return self.absences.get((nurse, False), set())

    def is_employed(self, nurse, day):
        return self.joined.get(nurse, date.min) <= day <= self.left.get(nurse, date.max)

    def is_away(self, nurse, day):
        return day in self.sick(nurse) or day in self.leave(nurse) or not self.is_employed(nurse, day)

    def at(self, day, clock="00:00"):
        return datetime.combine(day, time.fromisoformat(clock), self.zone).astimezone(UTC)

    def runs_over(self, code):
        return "00:00" < self.shifts[code]["end"] <= self.shifts[code]["start"]

    def span(self, day, code):
        start, end = self.shifts[code]["start"], self.shifts[code]["end"]
        return self.at(day, start), self.at(day + DAY * (end <= start), end)

    def hours(self, day, code):
        start, end = self.span(day, code)
        return (end - start) / HOUR - self.shifts[code].get("break_minutes", 0) / 60

    def is_night(self, code):
        start, end = self.span(day := date(2027, 1, 5), code)
        return min(end, self.at(day + DAY, "06:00")) - max(start, self.at(day, "23:00")) >= 3 * HOUR

    def is_long(self, code):
        start, end = self.span(date(2027, 1, 5), code)
        return end - start > 10 * HOUR

    def usual_hours(self, code):
        return self.hours(date(2027, 1, 5), code)

    def worked(self, cells, days):
        return sum(self.hours(day, cells[day]) for day in days if cells.get(day))

    def codes(self, word):
        """Of a code or a group."""
        groups = {
            "day-off": [None],
            "any-shift": self.shifts,
            "nights": filter(self.is_night, self.shifts),
            "day-shifts": (code for code in self.shifts if not self.is_night(code)),
            "long-shifts": filter(self.is_long, self.shifts),
        }
        return set((groups | self.ward.get("groups", {})).get(word, [word]))

    def codes_on(self, line):
        return set().union(*map(self.codes, line["shifts"]))

    def workable(self, nurse):
        barred = (self.codes(word) for word, most in self.rules(nurse).get("max_shifts", {}).items() if most == 0)
        return set(self.shifts).difference(*barred)

    def is_lost(self, nurse, day, code):
        return self.is_away(nurse, day) or (self.runs_over(code) and self.is_away(nurse, day + DAY))

    def rules(self, nurse):
        ward, hers = self.ward.get("rules", {}), self.nurses[nurse].get("rules", {})
        by_code = {name: ward.get(name, {}) | one for name, one in hers.items() if isinstance(one, dict)}
        return {"hours_tolerance": 12} | ward | hers | by_code

    def taken_by_absence(self, nurse):
        away = self.sick(nurse) | self.leave(nurse)
        lost = {day: code for day, code in self.cells[nurse].items() if code and self.is_lost(nurse, day, code)}
        hers = {day: code for day, code in lost.items() if (day if self.is_away(nurse, day) else day + DAY) in away}
        return self.taken[nurse] | hers

    def standing_cells(self, nurse):
        return {
            day: None if code and self.is_lost(nurse, day, code) else code for day, code in self.cells[nurse].items()
        }

    def week_of(self, day):
        return day - DAY * ((day.weekday() - WEEKDAYS.index(self.ward["week_starts_on"])) % 7)

    def balance(self, nurse, cells, last):
        weekly, known = self.nurses[nurse]["contract"]["hours"], {day for day in cells if day <= last}
        fresh = {day for day in known if day not in self.cells[nurse]}
        away = sorted(self.leave(nurse) | self.sick(nurse))
        runs = groupby(enumerate(away), lambda one: one[1] - DAY * one[0])
        fifths = {day for _, run in runs for at, (_, day) in enumerate(run) if at % 7 < 5}
        fifths &= self.planned_around[nurse] | fresh
        due = sum(weekly / 7 - weekly / 5 * (day in fifths) for day in known if self.is_employed(nurse, day))
        worked = [*self.taken_by_absence(nurse).items(), *((day, code) for day, code in cells.items() if code)]
        return sum(self.hours(day, code) for day, code in worked if day <= last) - due

    def _rest_faults(self, rules, worked, cells):
        for (day, code), (next_day, next_code) in pairwise(worked):
            rest = (self.span(next_day, next_code)[0] - self.span(day, code)[1]) / HOUR
            goes_on = next_day == day + DAY and self.is_night(next_code)
            if rest < rules.get("min_rest_hours", 0):
                yield "min_rest_hours", next_day
            if self.is_night(code) and not goes_on and rest < rules.get("rest_after_nights_hours", -24):
                yield "rest_after_nights_hours", next_day
            if next_day == day + DAY and [code, next_code] in rules.get("forbidden", []):
                yield "forbidden", next_day
        edges = [self.at(min(cells) - 30 * DAY), *(one for shift in worked for one in self.span(*shift))]
        rests = zip(edges[::2], [*edges[1::2], self.at(max(cells) + 30 * DAY)], strict=True)
        long = [(start, end) for start, end in rests if end - start >= rules.get("weekly_rest_hours", 0) * HOUR]
        rested = {
            self.week_of(day)
            for start, end in long
            for day in dates_from(start.date() - DAY, end.date() + DAY)
            if start <= self.at(day) and self.at(day + DAY) <= end
        }
        if rules.get("weekly_rest_hours"):
            yield from (("weekly_rest_hours", week) for week in {self.week_of(day) for day in cells} - rested)

    def _run_faults(self, nurse, rules, cells):
        days = sorted(cells)
        limits = [(f"{end}_consecutive_days", None, set(self.shifts)) for end in ("min", "max")]
        limits += [(f"{end}_consecutive_off", None, {None}) for end in ("min", "max")]
        limits += [
            (name, code, self.codes(code))
            for name in ("min_consecutive", "max_consecutive")
            for code in rules.get(name, {})
        ]
        for name, code, counted in (one for one in limits if one[0] in rules):
            limit, is_excusable = rules[name][code] if code else rules[name], name == "max_consecutive_off"
            is_in = {day: cells[day] in counted and not (is_excusable and self.is_away(nurse, day)) for day in days}
            for run in (list(run) for is_counted, run in groupby(days, is_in.get) if is_counted):
                is_closed = run[0] - DAY in cells and run[-1] + DAY in cells
                if len(run) > limit if name.startswith("max") else len(run) < limit and is_closed:
                    yield name, run[-1]

    def _count_faults(self, rules, worked, cells, period):
        by_week = Counter()
        for day, code in worked:
            by_week[self.week_of(day)] += self.hours(day, code)
        yield from (
            ("max_week_hours", week) for week, one in by_week.items() if one > rules.get("max_week_hours", 999) + 1e-6
        )
        for word, most in rules.get("max_shifts", {}).items():
            if sum(cells[day] in self.codes(word) for day in period) > most:
                yield "max_shifts", period[-1]
        if len(self.weekends(day for day in period if cells[day])) > rules.get("max_weekends", 99):
            yield "max_weekends", period[-1]
        weekends, most = self.weekends(day for day, _ in worked), rules.get("max_consecutive_weekends", 99)
        yield from (
            ("max_consecutive_weekends", one)
            for one in weekends
            if all(one - 7 * DAY * back in weekends for back in range(most + 1))
        )
        for saturday in weekends if rules.get("whole_weekends") else ():
            if cells.get(saturday, True) is None or cells.get(saturday + DAY, True) is None:
                yield "whole_weekends", saturday

    @staticmethod
    def weekends(days):
        return {day - DAY * (day.weekday() - 5) for day in days if day.weekday() >= 5}

    def row_faults(self, nurse, period, row):
        """Each broken rule with a date near which it is broken, in her row together with the accepted periods."""
        rules, cells = self.rules(nurse), self.standing_cells(nurse) | dict(zip(period, row, strict=True))
        first, last = period[0], period[-1]
        while first - DAY in cells and first > period[0] - 60 * DAY:
            first -= DAY
        while last + DAY in cells:
            last += DAY
        near = {day: cells[day] for day in dates_from(first, last)}
        worked = sorted((day, code) for day, code in near.items() if code)
        faults = [*self._rest_faults(rules, worked, near), *self._run_faults(nurse, rules, near)]
        faults += self._count_faults(rules, worked, near, period)
        faults += rule_checker.row_faults(self, nurse, period, cells)
        faults += [("absence", day) for day, code in worked if self.is_lost(nurse, day, code)]
        if abs(self.balance(nurse, cells, period[-1])) > rules["hours_tolerance"] + 1e-6:
            faults.append(("hours_tolerance", period[-1]))
        return [(rule, day) for rule, day in faults if period[0] - 7 * DAY <= day <= period[-1] + 7 * DAY]

    @staticmethod
    def fits(line, roles):
        return not line.get("roles") or bool(set(line["roles"]) & set(roles))

    def counts_on(self, line, nurse):
        return self.fits(line, self.nurses[nurse].get("roles", ()))

    def short(self, period, shifts):
        """By a date's place and a line's, how many are missing."""
        short = Counter()
        for at, day in enumerate(period):
            for number, line in enumerate(self.lines_on(day)):
                on_duty = (nurse for nurse, row in shifts.items() if row[at] in self.codes_on(line))
                short[at, number] = line.get("min", 0) - sum(self.counts_on(line, nurse) for nurse in on_duty)
        return +short

    def hires(self, day):
        """For each bank nurse who could be booked, the places of the lines on which she would count."""
        lines = self.lines_on(day)
        role_sets = [nurse.get("roles", ()) for nurse in self.nurses.values()]
        role_sets += [[], *([role] for line in lines for role in line.get("roles", ()))]
        return {self.lines_of(day, code, roles) for code in self.shifts for roles in role_sets} - {frozenset()}

    def lines_of(self, day, code, roles):
        lines = enumerate(self.lines_on(day))
        return frozenset(number for number, line in lines if code in self.codes_on(line) and self.fits(line, roles))

    def fewest_bank(self, day, short):
        """By trying every choice of one more bank nurse. `short` is by a line's place."""
        ways, hires, count = {frozenset(short.items())}, self.hires(day), 0
        while frozenset() not in ways:
            ways = {frozenset((Counter(dict(left)) - Counter(hire)).items()) for left in ways for hire in hires}
            count += 1
        return count

    def lines_on(self, day):
        return [line for line in self.ward["cover"] if WEEKDAYS[day.weekday()] in line.get("weekdays", WEEKDAYS)]

    def missing(self, period, shifts, now, bank=()):
        total = 0
        for at, day in enumerate(period):
            for line in self.lines_on(day):
                present = sum(
                    row[at] in self.codes_on(line) and self.counts_on(line, nurse) for nurse, row in shifts.items()
                )
                hired = (one for one in bank if one["date"] == str(day) and one["shift"] in self.codes_on(line))
                present += sum(one["count"] for one in hired if self.fits(line, one.get("roles", [one["role"]])))
                total += max(0, line.get("min", 0) - present) * any(
                    self.span(day, code)[1] > now for code in self.codes_on(line)
                )
        return total

    def judge(self, proposal, now):
        """Asserts what each option says of itself, and returns the broken rules as (option, nurse, rule, date)."""
        period, faults = dates_from(proposal["first_day"], proposal["last_day"]), []
        for option in proposal["options"]:
            shifts = option["shifts"]
            assert self.missing(period, shifts, now) == sum(one["missing"] for one in option["shortfalls"])
            assert self.missing(period, shifts, now, option["bank"]) == 0
            short = self.short(period, shifts)
            for at, day in enumerate(period):
                if min(self.span(day, code)[0] for code in self.shifts) > now:
                    fewest = self.fewest_bank(day, {line: count for (its, line), count in short.items() if its == at})
                    assert fewest == sum(one["count"] for one in option["bank"] if one["date"] == str(day))
            for nurse, row in shifts.items():
                cells = self.standing_cells(nurse) | dict(zip(period, row, strict=True))
                balance = self.balance(nurse, cells, period[-1])
                assert abs(balance - option["hours"][nurse]["balance"]) < 0.011, (
                    nurse,
                    balance,
                    option["hours"][nurse],
                )
                faults += [(option["option"], nurse, *fault) for fault in self.row_faults(nurse, period, row)]
            faults += [(option["option"], *fault) for fault in rule_checker.roster_faults(self, period, shifts)]
        return faults

    def wishes_met(self, period, shifts):
        """Met, and in all. Every wish is taken to be against any shift."""

        def is_met(row, at):
            return row[at] is None and not (at and row[at - 1] and self.runs_over(row[at - 1]))

        wished = [
            (row, period.index(day)) for nurse, row in shifts.items() for day in self.wishes[nurse] if day in period
        ]
        return sum(is_met(*one) for one in wished), len(wished)

    def _most_nights(self, nurse):
        """That her limit for a period lets her work, in all accepted periods."""
        by_word, most = self.rules(nurse).get("max_shifts", {}), 0
        limits = [limit for word, limit in by_word.items() if self.codes(word) >= self.codes("nights")]
        for days in self.periods.values():
            most += min([sum(not self.is_away(nurse, day) for day in days), *limits])
        return most

    def _most_weekends(self, nurse):
        """That she could have worked within her limits, by taking each one on which she is not away."""
        rules, taken = self.rules(nurse), set()
        for days in self.periods.values():
            for saturday in sorted(self.weekends(day for day in days if not self.is_away(nurse, day))):
                back = range(1, rules.get("max_consecutive_weekends", 999) + 1)
                is_too_many = len(taken & self.weekends(days)) >= rules.get("max_weekends", math.inf)
                if not is_too_many and not all(saturday - 7 * DAY * weeks in taken for weeks in back):
                    taken.add(saturday)
        return len(taken)

    def most_over_share(self, heeds_limits=True):
        """Of nights and of weekends, over all accepted periods, with shares by contract hours and dates employed.

        Where her limits keep a nurse under her share, the rest goes to the others.
        """
        most = []
        for is_nights in (True, False):
            groups = defaultdict(list)
            for nurse, cells in self.cells.items():
                if is_nights and not self.workable(nurse) & self.codes("nights"):
                    continue
                worked = [day for day, code in cells.items() if code and (self.is_night(code) or not is_nights)]
                weight = self.nurses[nurse]["contract"]["hours"] * sum(self.is_employed(nurse, day) for day in cells)
                borne = len(worked if is_nights else self.weekends(worked))
                most_allowed = self._most_nights if is_nights else self._most_weekends
                allowed = most_allowed(nurse) if heeds_limits else math.inf
                groups[frozenset(self.nurses[nurse]["roles"])].append((borne, weight, allowed))
            most.append(max(map(_most_over_share, groups.values())))
        return most


def _most_over_share(group):
    """Finds by halving the rate at which the shares add up to what was borne."""
    low, high, total = 0, 1, sum(borne for borne, _, _ in group)
    for _ in range(60):
        rate = (low + high) / 2
        is_enough = sum(min(rate * weight, allowed) for _, weight, allowed in group) >= total
        low, high = (low, rate) if is_enough else (rate, high)
    return max(borne - min(high * weight, allowed) for borne, weight, allowed in group)
