"""Scores rosters of the two public benchmarks in the plainest way. It shares no code with the product."""

import itertools
import re
from collections import Counter
from typing import NamedTuple

WEEKDAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]


class Verdict(NamedTuple):
    cost: int
    faults: list


def runs(flags):
    """The first day and the length of each run of true values."""
    day = 0
    for flag, group in itertools.groupby(flags):
        length = len(list(group))
        if flag:
            yield day, length
        day += length


def weekends(row):
    return [[cell is not None for cell in row[saturday : saturday + 2]] for saturday in range(5, len(row), 7)]


class Curtois:
    def __init__(self, text):
        sections = {}
        for line in text.splitlines():
            if line.startswith("SECTION_"):
                section = sections[line.strip().removeprefix("SECTION_")] = []
            elif line.strip() and not line.startswith("#"):
                section.append(line.strip().split(","))
        self.days = int(sections["HORIZON"][0][0])
        self.minutes = {code: int(length) for code, length, _ in sections["SHIFTS"]}
        self.forbidden = {(code, after) for code, _, rest in sections["SHIFTS"] for after in rest.split("|") if after}
        self.most_of = {
            name: {part.split("=")[0]: int(part.split("=")[1]) for part in counts.split("|")}
            for name, counts, *_ in sections["STAFF"]
        }
        self.limits = {name: list(map(int, limits)) for name, _, *limits in sections["STAFF"]}
        self.days_off = {(name, int(day)) for name, *days in sections["DAYS_OFF"] for day in days}
        self.requests = [
            (name, int(day), code, int(weight), side == "ON")
            for side in ("ON", "OFF")
            for name, day, code, weight in sections[f"SHIFT_{side}_REQUESTS"]
        ]
        self.cover = [(int(day), code, *map(int, numbers)) for day, code, *numbers in sections["COVER"]]

    def faults_of(self, name, row):
        most_minutes, least_minutes, longest, shortest, least_off, most_weekends = self.limits[name]
        worked, off = list(runs(cell is not None for cell in row)), list(runs(cell is None for cell in row))

        def inner(found):
            return [length for first, length in found if first > 0 and first + length < self.days]

        holds = {
            "length": len(row) == self.days,
            "successions": not self.forbidden & set(itertools.pairwise(row)),
            "days off": all(cell is None or (name, day) not in self.days_off for day, cell in enumerate(row)),
            "counts": all(row.count(code) <= most for code, most in self.most_of[name].items()),
            "minutes": least_minutes <= sum(self.minutes[cell] for cell in row if cell) <= most_minutes,
            "long runs": all(length <= longest for _, length in worked),
            "short runs": all(length >= shortest for length in inner(worked)),
            "short rests": all(length >= least_off for length in inner(off)),
            "weekends": sum(map(any, weekends(row))) <= most_weekends,
        }
        return [(name, rule) for rule, is_met in holds.items() if not is_met]

    def check(self, roster):
        cost = sum(weight for name, day, code, weight, wanted in self.requests if (roster[name][day] == code) != wanted)
        present = Counter(cell for name in self.limits for cell in enumerate(roster[name]))
        for day, code, needed, under, over in self.cover:
            cost += under * max(0, needed - present[day, code]) + over * max(0, present[day, code] - needed)
        return Verdict(cost, [fault for name in self.limits for fault in self.faults_of(name, list(roster[name]))])


def _between(text, heading, next_heading=None):
    part = text.split(heading, 1)[1].split("\n", 1)[1]
    lines = (part.split(next_heading)[0] if next_heading else part).splitlines()
    return [re.sub(r"[(),]", " ", line).split() for line in lines if line.strip()]


class Inrc2:
    def __init__(self, scenario, history, *weeks):
        self.days = 7 * len(weeks)
        self.runs = {name: (int(low), int(high)) for name, low, high in _between(scenario, "SHIFT_TYPES", "FORBIDDEN")}
        successions = _between(scenario, "SUCCESSIONS", "CONTRACTS")
        self.forbidden = {(shift, after) for shift, _, *rest in successions for after in rest}
        contracts = {name: list(map(int, rest)) for name, *rest in _between(scenario, "CONTRACTS", "NURSES")}
        nurses = _between(scenario, "NURSES")
        self.contract = {name: contracts[contract] for name, contract, *_ in nurses}
        self.skills = {name: skills for name, _, _, *skills in nurses}
        self.history = {
            name: [word if at == 2 else int(word) for at, word in enumerate(rest)]
            for name, *rest in _between(history, "NURSE_HISTORY")
        }
        self.cover, self.requests = {}, set()
        for number, week in enumerate(weeks):
            for shift, skill, *needs in _between(week, "REQUIREMENTS", "SHIFT_OFF"):
                for day in range(7):
                    self.cover[7 * number + day, shift, skill] = int(needs[2 * day]), int(needs[2 * day + 1])
            for name, shift, weekday in _between(week, "SHIFT_OFF_REQUESTS"):
                day = 7 * number + WEEKDAYS.index(weekday)
                self.requests |= {(name, day, one) for one in self.runs if shift in (one, "Any")}

    def limited_runs(self, name):
        """Each is the shift types that count (None for a day off), its days so far, its limits, and its weight."""
        _, _, last, same, working, off = self.history[name]
        contract = self.contract[name]
        yield set(self.runs), working, contract[2], contract[3], 30
        yield {None}, off, contract[4], contract[5], 30
        for shift, (least, most) in self.runs.items():
            yield {shift}, same if shift == last else 0, least, most, 15

    def cost_of(self, name, shifts):
        least_shifts, most_shifts, *_, most_weekends, wants_whole = self.contract[name]
        cost = 10 * sum((name, day, shift) in self.requests for day, shift in enumerate(shifts))
        for counted, so_far, least, most, weight in self.limited_runs(name):
            for first, length in runs([True] * so_far + [shift in counted for shift in shifts]):
                charged_already = max(0, so_far - most) if first == 0 else 0
                cost += weight * (max(0, length - most) - charged_already)
                if first + length < so_far + self.days:
                    cost += weight * max(0, least - length)
        total = self.history[name][0] + sum(shift is not None for shift in shifts)
        cost += 20 * max(0, least_shifts - total, total - most_shifts)
        cost += 30 * max(0, self.history[name][1] + sum(map(any, weekends(shifts))) - most_weekends)
        return cost + 30 * wants_whole * sum(saturday != sunday for saturday, sunday in weekends(shifts))

    def check(self, roster):
        cost, faults = 0, []
        for name, skills in self.skills.items():
            shifts = [cell and cell[0] for cell in roster[name]]
            cost += self.cost_of(name, shifts)
            holds = {
                "length": len(shifts) == self.days,
                "successions": not self.forbidden & set(itertools.pairwise([self.history[name][2], *shifts])),
                "skills": all(cell[1] in skills for cell in roster[name] if cell),
            }
            faults += [(name, rule) for rule, is_met in holds.items() if not is_met]
        present = Counter((day, *cell) for name in self.skills for day, cell in enumerate(roster[name]) if cell)
        for place, (least, optimal) in self.cover.items():
            cost += 30 * max(0, optimal - present[place])
            faults += [(None, place)] * (present[place] < least)
        return Verdict(cost, faults)


def checker_of(texts):
    """INRC-II's files come in the order scenario, history, weeks."""
    return Curtois(*texts) if len(texts) == 1 else Inrc2(*texts)
