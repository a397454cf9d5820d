"""The rules of docs/model.md once more, plainly and from the raw events. It shares no code with the product.

It knows the default policy and shift times, and one version of each nurse's terms.
"""

import itertools
import math
from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

OFF = "-------"
STARTS = {"E": time(7), "L": time(13, 30), "N": time(21)}
DAY = timedelta(days=1)


def sides(line):
    return line.replace("E", "D").replace("L", "D")


def shifts_in(line):
    return 7 - line.count("-")


class Checker:
    def __init__(self, sent, published):
        self.facts, self.absences, self.accepted, self.proposed = {}, {}, {}, {}
        for event in sorted(sent, key=lambda one: (datetime.fromisoformat(one["time"]), one["source"], one["id"])):
            self._learn(
                event["type"].split(".", 1)[1].removesuffix(".v1"), event["data"], datetime.fromisoformat(event["time"])
            )
        for event in published:
            if event["type"] == "wardrota.roster.published.v1":
                self.accepted[date.fromisoformat(event["data"]["week"])] = event["data"]["shifts"]
            elif event["type"] == "wardrota.roster.proposed.v1":
                self.proposed[date.fromisoformat(event["data"]["week"])] = event["data"]["options"][0]["shifts"]
        self.ward = self.facts["ward.configured", None]
        self.nurses = {key[1]: data for key, data in sorted(self.facts.items(), key=str) if key[0] == "nurse.updated"}

    def _learn(self, name, data, when):
        if "absence" in data:
            self.absences.setdefault(data["absence"], []).append(
                {"kind": "annual" if "leave" in name else "sick", "when": when} | data
            )
        elif name == "wishes.changed":
            self.facts |= {
                (name, data["nurse"], wish["date"], wish["shift"]): wish["strength"] for wish in data["wishes"]
            }
        elif name == "week.worked":
            self.facts |= {(name, nurse, data["week"]): line for nurse, line in data["shifts"].items()}
        elif name == "shift.pinned":
            self.facts[name, data["nurse"], data["date"]] = data
        else:
            self.facts[name, data.get("nurse") or data.get("booking")] = data

    def start(self, day, letter):
        return datetime.combine(day, STARTS[letter], ZoneInfo(self.ward["timezone"]))

    def slot_start(self, day, letter):
        return self.start(day, "N" if letter == "N" else "E")

    def _covering(self, nurse, day):
        def covers(version):
            return version.get("nurse") == nurse and version["first_day"] <= str(day) <= (version["last_day"] or "9")

        return [
            (all_[-1]["kind"], min(one["when"] for one in all_ if covers(one)))
            for all_ in self.absences.values()
            if covers(all_[-1])
        ]

    def is_lost(self, nurse, day, letter):
        runs_into = letter == "N" and any(when < self.start(day, "N") for _, when in self._covering(nurse, day + DAY))
        return letter != "-" and (bool(self._covering(nurse, day)) or runs_into)

    def less_absence(self, nurse, week, line):
        return "".join(
            "-" if self.is_lost(nurse, week + at * DAY, letter) else letter for at, letter in enumerate(line)
        )

    def past_line(self, nurse, week):
        roster = self.accepted.get(week) or self.proposed.get(week) or {}
        return self.facts.get(("week.worked", nurse, str(week))) or self.less_absence(
            nurse, week, roster.get(nurse, OFF)
        )

    def pins(self, nurse, week):
        pins = {
            at: self.facts.get(("shift.pinned", nurse, day))
            for at, day in enumerate(str(week + at * DAY) for at in range(7))
        }
        return {at: pin for at, pin in pins.items() if pin and pin["shift"]}

    def due(self, nurse, week, now):
        kinds = [{kind for kind, _ in self._covering(nurse, week + at * DAY)} for at in range(7)]
        gone = [at for at in range(7) if "sick" in kinds[at] or self.start(week + at * DAY, "E") <= now]
        leave = sum(at not in gone and bool(kinds[at] - {"unavailable"}) for at in range(7))
        days, nights = self.nurses[nurse]["contract"].values()
        if not gone and not leave:
            return {"D": days, "N": nights}
        due = max(0, round(days * (7 - len(gone)) / 7) - min(leave, math.ceil(leave * days / 5)))
        return {"D": due, "N": min(nights, {6: 5, 5: 4, 4: 3, 3: 3, 2: 2, 1: 1, 0: 0}[due])}

    def hard_faults(self, nurse, week, line, now):
        """Rules 1 to 4. `line` may have D for a day."""
        days, line = [week + at * DAY for at in range(7)], sides(line)
        accepted = sides(self.less_absence(nurse, week, self.accepted.get(week, {}).get(nurse, OFF)))
        faults = ["absence" for day, letter in zip(days, line, strict=True) if self.is_lost(nurse, day, letter)]
        for at, day in enumerate(days):
            may_add_late = self.pins(nurse, week).get(at, {}).get("shift") == "late" and self.start(day, "L") > now
            for side in "DN":
                differs = (line[at] == side) != (accepted[at] == side)
                if differs and self.slot_start(day, side) <= now and not (line[at] == "D" and may_add_late):
                    faults.append("past")
        following = self.less_absence(nurse, week + 7 * DAY, self.accepted.get(week + 7 * DAY, {}).get(nurse, OFF))
        long = sides(self.past_line(nurse, week - 7 * DAY) + line + following)
        free = {at + 7 for at in range(7) if line[at] != "-" and self.slot_start(days[at], line[at]) > now}
        faults += ["rest" for at in range(20) if long[at : at + 2] == "ND" and free & {at, at + 1}]
        return faults + [
            "seven days" for at in range(14) if "-" not in long[at : at + 8] and free & set(range(at, at + 8))
        ]

    def _near(self, week, line, now):
        limit = now + timedelta(hours=12)
        return [
            letter if letter != "-" and self.slot_start(week + at * DAY, letter) < limit else "-"
            for at, letter in enumerate(line)
        ]

    def legal_lines(self, nurse, week, now):
        """Her row, where she has no pins, and absence has only grown since any acceptance."""
        accepted = self.accepted.get(week, {}).get(nurse)
        left = sides(self.less_absence(nurse, week, accepted or OFF))
        due = self.due(nurse, week, now) if accepted is None else {"N" if "N" in accepted else "D": shifts_in(left)}
        for fewer in range(8):
            lines = [
                "".join(side if at in days else "-" for at in range(7))
                for side, shifts in due.items()
                if shifts >= fewer
                for days in itertools.combinations(range(7), shifts - fewer)
            ]
            lines = [line for line in lines if not self.hard_faults(nurse, week, line, now)]
            if lines := [
                line for line in lines if not accepted or self._near(week, line, now) == self._near(week, left, now)
            ]:
                return sorted(set(lines))
        raise AssertionError(f"{nurse} has no legal week")

    def faults(self, week, option, now):
        found = []
        for nurse in self.nurses:
            line, pins = option["shifts"][nurse], self.pins(nurse, week)
            found += [(nurse, line, fault) for fault in self.hard_faults(nurse, week, line, now)]
            for at, pin in pins.items():
                holds = line[at] == {"early": "E", "late": "L", "night": "N", "off": "-"}[pin["shift"]]
                if not holds and not any(f"pin of {nurse}" in note for note in option["notes"]):
                    found.append((nurse, line, "pin"))
            if week in self.accepted:
                left = self.less_absence(nurse, week, self.accepted[week][nurse])
                is_excused = pins or self.hard_faults(nurse, week, left, now)
                if self._near(week, line, now) != self._near(week, left, now) and not is_excused:
                    found.append((nurse, line, "notice"))
            elif not pins and sides(line) not in self.legal_lines(nurse, week, now):
                found.append((nurse, line, "contract"))
        return found

    def base(self, nurse, week, line):
        wished = 0
        for at, side in enumerate(sides(line)):
            shifts = {"D": ("day", "any"), "N": ("night", "any"), "-": ()}[side]
            wished += max(
                (self.facts.get(("wishes.changed", nurse, str(week + at * DAY), shift), 0) for shift in shifts),
                default=0,
            )
        disliked = {"days": "N", "nights": "D"}.get(self.nurses[nurse].get("prefers"), "none")
        runs = len([run for run in line.split("-") if run])
        return runs * (1 + wished) - 1 + 12 * (disliked in sides(line)) if runs else 0

    def row(self, nurse, week, now):
        """Each legal line's penalty plus change cost."""
        debt = 0
        for back in range(8, 0, -1):
            debt = self.base(nurse, week - 7 * back * DAY, self.past_line(nurse, week - 7 * back * DAY)) + 3 * debt // 4
        bases = {line: self.base(nurse, week, line) for line in self.legal_lines(nurse, week, now)}
        left = sides(self.less_absence(nurse, week, self.accepted[week][nurse])) if week in self.accepted else None
        return {
            line: min(100, base + (base - min(bases.values())) * (debt if debt >= 3 else 0) // 5)
            + (1500 * sum(map(str.__ne__, line, left)) if left else 0)
            for line, base in bases.items()
        }

    def problem(self, week, now):
        """The week as a problem file, where no bank staff are booked or agreed."""
        rows = [self.row(nurse, week, now) for nurse in self.nurses]
        lines = sorted({line for row in rows for line in row})
        terms, requirements, groups = list(self.nurses.values()), [], []
        for slot in range(14):
            day = week + slot % 7 * DAY
            if (
                self.start(day, "N") + timedelta(minutes=30)
                if slot < 7
                else self.start(day + DAY, "E") + timedelta(minutes=30)
            ) <= now:
                continue
            demand = self.ward.get("demand_by_weekday", {}).get(f"{day:%A}".lower(), self.ward["demand"])
            groups.append({"requirements": [len(requirements) + level for level in range(3)], "weight": 10000})
            for level, least in enumerate(demand["day" if slot < 7 else "night"], 1):
                able = [at for at, one in enumerate(terms) if one["grade"] <= level]
                requirements.append({"nurses": able, "slots": [slot], "at_least": least, "weight": 2000 * (level < 3)})
            for team in sorted({team for one in terms for team in one.get("teams", [])}):
                members = [at for at, one in enumerate(terms) if team in one.get("teams", [])]
                requirements.append({"nurses": members, "slots": [slot], "at_least": 2 if slot < 7 else 1, "weight": 5})
            if slot >= 7 and day.weekday() >= 5:
                heads = [at for at, one in enumerate(terms) if one.get("head")]
                requirements.append({"nurses": heads, "slots": [slot - 7, slot], "at_most": 1, "weight": 5000})
        nurses = [{"patterns": [lines.index(line) for line in row], "costs": list(row.values())} for row in rows]
        return {"patterns": list(map(digits, lines)), "nurses": nurses, "requirements": requirements, "groups": groups}

    def objective(self, problem, shifts):
        return objective(problem, [problem["patterns"].index(digits(shifts[nurse])) for nurse in self.nurses])


def digits(line):
    return "".join("01"[letter == side] for side in "DN" for letter in sides(line))


def objective(problem, choice):
    """A problem file's objective, word for word."""
    total = sum(
        nurse["costs"][nurse["patterns"].index(chosen)] for nurse, chosen in zip(problem["nurses"], choice, strict=True)
    )
    misses = []
    for requirement in problem.get("requirements", []):
        worked = sum(
            problem["patterns"][choice[nurse]][slot] == "1"
            for nurse in requirement["nurses"]
            for slot in requirement["slots"]
        )
        misses.append(max(0, requirement.get("at_least", 0) - worked, worked - requirement.get("at_most", worked)))
        total += requirement["weight"] * misses[-1]
    return total + sum(
        group["weight"] * max((misses[at] for at in group["requirements"]), default=0)
        for group in problem.get("groups", [])
    )
