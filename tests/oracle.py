"""Brute-force optima and small seeded instances. Nothing here uses tdmopt's algorithms."""

import functools
import itertools
import random

from tdmopt import Instance, Session


def ring(nodes, wavelengths, arcs, topology="ring"):
    """An instance from (source, target, slots) triples, all routed clockwise."""
    return Instance(nodes, wavelengths, [Session(a, b, t, direction="cw") for a, b, t in arcs], topology)


def random_instance(seed, sessions=7, slots=5, wavelengths=3, nodes=7, topology=None):
    """A seeded instance within the given sizes. Many have an optimum above the paper's bound."""
    rng = random.Random(seed)
    size = rng.randint(min(3, nodes), nodes)
    topology = topology or rng.choice(["ring", "ring", "ring", "bus"])
    lightest = rng.choice([1, 1, (slots + 1) // 2, slots])
    half_way = rng.random() < 0.5  # such arcs meet in pairs with no link in common
    arcs = []
    for _ in range(rng.randint(max(1, sessions - 3), sessions)):
        a, b = rng.sample(range(size), 2)
        if half_way:
            b = (a + min(size - 1, size // 2 + rng.randint(0, 1))) % size
        arcs.append((*(sorted((a, b)) if topology == "bus" else (a, b)), rng.randint(lightest, slots)))
    return ring(size, rng.randint(1, wavelengths), arcs, topology)


@functools.cache
def above_the_bound(count, mode, slots):
    """The first `count` seeded instances whose optimum exceeds the paper's lower bound."""

    def is_above(instance):
        longest = max(s.slots for s in instance.sessions) if mode == "contiguous" else 0
        return optimum(instance, mode) > max(longest, -(-max(instance.loads) // instance.wavelengths))

    def winding(seed):
        rng = random.Random(seed)
        size = rng.randint(4, 8)
        starts = rng.choices(range(size), k=rng.randint(4, 6))
        arcs = [(a, (a + rng.randint(2, size // 2 + 1)) % size, rng.randint(1, slots)) for a in starts]
        return ring(size, rng.randint(1, 3), arcs)

    return list(itertools.islice(filter(is_above, map(winding, itertools.count())), count))


def paths(instance):
    """The set of links of each session."""
    size, found = len(instance.nodes), []
    for session in instance.sessions:
        a, b = instance.nodes.index(session.source), instance.nodes.index(session.target)
        if session.direction == "ccw":
            a, b = b, a
        found.append({(a + k) % size for k in range((b - a) % size)})
    return found


@functools.cache
def optimum(instance, mode="contiguous"):
    """The true shortest frame, by exhaustive search. Good for about 8 sessions."""
    links, slots = paths(instance), [session.slots for session in instance.sessions]
    if mode == "contiguous":
        return _contiguous(links, slots, instance.wavelengths)
    return -(-fewest_colours(links, slots) // instance.wavelengths)


def _contiguous(links, slots, wavelengths):
    """Every split among the wavelengths, and on each wavelength every order of stacking."""

    @functools.cache
    def alone(members):
        best = sum(slots[i] for i in members)
        heaviest = max((sum(slots[j] for j in members if e in links[j]) for i in members for e in links[i]), default=0)

        def stack(left, ends, last):
            nonlocal best
            if not left:
                best = max(ends.values(), default=0)
            for i in left:
                if best == heaviest:
                    return
                start = max((end for j, end in ends.items() if links[i] & links[j]), default=0)
                if (start, i) > last and max(start + slots[i], 0, *ends.values()) < best:
                    stack(left - {i}, {**ends, i: start + slots[i]}, (start, i))

        stack(members, {}, (0, -1))
        return best

    @functools.cache
    def shared(members, lanes):
        if lanes == 1 or len(members) <= 1:
            return alone(members)
        head, *rest = members
        groups = (frozenset((head, *group)) for k in range(len(members)) for group in itertools.combinations(rest, k))
        best = sum(slots[i] for i in members)
        for group in groups:
            if alone(group) < best:
                best = min(best, max(alone(group), shared(members - group, lanes - 1)))
        return best

    return shared(frozenset(range(len(slots))), wavelengths)


def fewest_colours(links, slots):
    """The weighted chromatic number, by trying every maximal class for the first unfinished session."""

    def classes(chosen, candidates):
        if not candidates:
            yield chosen
        for i in candidates:
            yield from classes(chosen | {i}, [j for j in candidates if j != i and not links[i] & links[j]])

    @functools.cache
    def options(live):
        return set(classes(frozenset(live[:1]), [j for j in live[1:] if not links[live[0]] & links[j]]))

    @functools.cache
    def colours(left):
        live = tuple(i for i, t in enumerate(left) if t)
        if not live:
            return 0
        return 1 + min(colours(tuple(t - (i in chosen) for i, t in enumerate(left))) for chosen in options(live))

    return colours(tuple(slots))
