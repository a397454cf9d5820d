"""Made-up instances of any size, in the formats of Curtois and Qu and of INRC-II."""

import random
import string

_RUNS = {"Early": "(2,5)", "Late": "(2,3)", "Night": "(3,5)"}


def _shifts(count, rng):
    """Each is a code, a time of day from 0 (early) to 3 (night), and minutes."""
    times = sorted([0, 2, 1, 3][at % 4] for at in range(count))
    lengths = [
        480 if count < 4 or time not in times[:at] else rng.choice([480, 600, 720]) for at, time in enumerate(times)
    ]
    return [(f"{'edln'[time]}{at}", time, length) for at, (time, length) in enumerate(zip(times, lengths, strict=True))]


def _staff_line(name, weeks, shifts, rng):
    share = rng.choices([1, 0.9, 0.55], [7, 2, 2])[0]
    most = int(weeks * 2160 * share) // 120 * 120
    barred = {code for code, _, _ in shifts if rng.random() < 0.3} - {
        rng.choice([one for one in shifts if one[1] < 3 and one[2] == 480])[0]
    }
    limits = [
        0 if code in barred else 1 + weeks if time == 3 else 2 * weeks if length > 480 else 7 * weeks
        for code, time, length in shifts
    ]
    counts = "|".join(f"{code}={limit}" for (code, _, _), limit in zip(shifts, limits, strict=True))
    runs = rng.choices(["5,2,2", "6,2,3", "6,2,2"], [5, 1, 1])[0] if share > 0.6 else "5,1,2"
    return f"{name},{counts},{most},{most - max(960, 120 * weeks)},{runs},{(weeks + 1) // 2}", most


def curtois(weeks, nurses, shift_count, seed=0, demand=1.0):
    """`demand` is the hours of cover asked for, as a share of the most that the staff may work."""
    rng, days = random.Random(f"{weeks} {nurses} {shift_count} {seed}"), 7 * weeks
    shifts = _shifts(shift_count, rng)
    names = [f"{string.ascii_uppercase[at % 26]}{at // 26 or ''}" for at in range(nurses)]
    staff, minutes = zip(*(_staff_line(name, weeks, shifts, rng) for name in names), strict=True)
    lines = ["SECTION_HORIZON", str(days), "SECTION_SHIFTS"]
    lines += [f"{code},{length},{'|'.join(one[0] for one in shifts if one[1] < time)}" for code, time, length in shifts]
    lines += ["SECTION_STAFF", *staff, "SECTION_DAYS_OFF"]
    for name in names:
        firsts = [start + rng.randrange(min(27, days - start - 1)) for start in range(0, days - 1, 28)]
        lines.append(",".join([name, *(str(first + more) for first in firsts for more in (0, 1))]))
    for section in ("ON", "OFF"):
        lines.append(f"SECTION_SHIFT_{section}_REQUESTS")
        for name in names:
            for start in range(0, days, 14):
                first, code, weight = start + rng.randrange(10), rng.choice(shifts)[0], rng.randint(1, 3)
                lines += [f"{name},{day},{code},{weight}" for day in range(first, min(days, first + rng.randrange(5)))]
    sizes = [0.4 if time == 3 else 0.6 if length > 480 else 1 for _, time, length in shifts]
    scale = demand * sum(minutes) / days / sum(size * one[2] for size, one in zip(sizes, shifts, strict=True))
    lines.append("SECTION_COVER")
    for day in range(days):
        for size, (code, _, _) in zip(sizes, shifts, strict=True):
            wanted = scale * size * rng.uniform(0.7, 1.3) * (0.85 if day % 7 > 4 else 1.06)
            lines.append(f"{day},{code},{int(wanted + rng.random())},100,1")
    return "\n".join(lines) + "\n"


def _history_line(name, rng):
    same = rng.randint(1, 6)
    state = (
        f"None 0 0 {same}" if rng.random() < 0.4 else f"{rng.choice(list(_RUNS))} {same} {same + rng.randrange(3)} 0"
    )
    return f"{name} {rng.randrange(3)} {rng.randrange(2)} {state}"


def _week(names, rng):
    lines = ["WEEK_DATA", "made-up", "", "REQUIREMENTS"]
    for shift in _RUNS:
        for skill, share in (("Head", 0.03), ("Nurse", 0.1)):
            needs = [int(share * len(names) + rng.random()) for _ in range(7)]
            lines.append(f"{shift} {skill} " + " ".join(f"({least},{least + rng.randrange(2)})" for least in needs))
    weekdays = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
    requests = [f"{name} {rng.choice([*_RUNS, 'Any'])} {rng.choice(weekdays)}" for name in names if rng.random() < 0.6]
    return [*lines, "", f"SHIFT_OFF_REQUESTS = {len(requests)}", *requests]


def inrc2(weeks, nurses, seed=0):
    """The texts of the scenario, the history and each week."""
    rng, names = random.Random(f"{weeks} {nurses} {seed}"), [f"N{at}" for at in range(nurses)]
    scenario = ["SCENARIO = made-up", f"WEEKS = {weeks}", "SKILLS = 2", "Head", "Nurse", "SHIFT_TYPES = 3"]
    scenario += [f"{shift} {limits}" for shift, limits in _RUNS.items()]
    scenario += ["FORBIDDEN_SHIFT_TYPES_SUCCESSIONS", "Early 0", "Late 1 Early", "Night 2 Early Late", "CONTRACTS = 2"]
    scenario += [f"Full ({4 * weeks},{5 * weeks}) (3,5) (2,3) {weeks // 2} 1"]
    scenario += [f"Part ({2 * weeks},{3 * weeks}) (2,4) (3,5) {weeks // 2} 0", f"NURSES = {nurses}"]
    for at, name in enumerate(names):
        scenario.append(f"{name} {rng.choice(['Full', 'Full', 'Part'])} {'1 Nurse' if at % 3 == 2 else '2 Head Nurse'}")
    history = ["HISTORY", "0 made-up", "", "NURSE_HISTORY", *(_history_line(name, rng) for name in names)]
    return ["\n".join(lines) + "\n" for lines in (scenario, history, *(_week(names, rng) for _ in range(weeks)))]
