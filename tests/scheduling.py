"""Orders the tests so that those which wait in real time run beside those which compute, and none is left until last.

xdist gives each worker an equal run of the list, and a worker that has finished takes tests from the end of another's.
So what stands at the start of a run stays with its worker and begins at once.
"""

COMPUTING_WORKERS = 2
REAL_TIME_FIXTURES = {"server", "terminal", "real_process"}


def in_order(items, workers):
    if workers < COMPUTING_WORKERS + 2:
        return items
    # The tests with other gear hold a lock, so one worker takes them all. So it is with those that compile: each
    # can fill two cores, and two at once would starve the tests that play in real time.
    with_gear, real_time, compiling, long, rest = [], [], [], [], []
    for item in items:
        fixtures = set(item.fixturenames)
        if "studio" in fixtures:
            with_gear.append(item)
        elif item.get_closest_marker("compiles"):
            compiling.append(item)
        elif item.get_closest_marker("long"):
            long.append(item)
        else:
            (real_time if fixtures & REAL_TIME_FIXTURES else rest).append(item)
    starts = [with_gear, *_dealt(real_time, workers - COMPUTING_WORKERS - 1), compiling, long]
    ordered = []
    for number, start in enumerate(starts):
        room = max((len(items) - len(ordered)) // (workers - number) - len(start), 0)
        ordered, rest = ordered + start + rest[:room], rest[room:]
    return ordered + rest


def _dealt(items, hands):
    return [items[hand::hands] for hand in range(hands)]
