"""Random small models, and values for them from mpmath."""

import mpmath

DIGITS = 60


def by_mpmath(transitions, start, time):
    """Each state's probability in a Markov chain of (source, dest, rate)."""
    with mpmath.workdps(DIGITS):
        states = list(dict.fromkeys([start, *(state for row in transitions for state in row[:2])]))
        matrix = mpmath.zeros(len(states))
        for source, dest, rate in transitions:
            matrix[states.index(source), states.index(dest)] += mpmath.mpf(str(rate))
            matrix[states.index(source), states.index(source)] -= mpmath.mpf(str(rate))
        row = mpmath.expm(matrix * mpmath.mpf(str(time)))[0, :]
        return {state: float(row[index]) for index, state in enumerate(states)}


def summed(terms, time):
    """The terms of a closed form's JSON."""
    with mpmath.workdps(2 * DIGITS):
        t = mpmath.mpf(str(time))
        total = mpmath.fsum(
            mpmath.mpc(*term["coefficient"]) * t ** term["power"] * mpmath.exp(mpmath.mpc(*term["exponent"]) * t)
            for term in terms
        )
        assert abs(total.imag) <= 1e-30 * abs(total.real)
        return float(total.real)


def random_chain(random, live, rates=("1E-4", "3E-4", "0.02", "0.5", "1", "1", "2", "1E3")):
    """From state 1 to the death state `live` + 1. Rates repeat, and so do poles."""
    transitions = {(state, state + 1): random.choice(rates) for state in range(1, live + 1)}
    for _ in range(random.randrange(2 * live)):
        source, dest = random.randint(1, live), random.randint(1, live + 2)
        if source != dest:
            transitions[source, dest] = random.choice(rates)
    return [(*ends, rate) for ends, rate in transitions.items()]


def as_text(transitions):
    return "START = 1;\n" + "".join(f"{source},{dest} = {law};\n" for source, dest, law in transitions)


def in_stages(transitions):
    """A Markov chain over (state, stage of each exit), for laws that are rates or (stages, rate)."""
    exits = {}
    for source, dest, law in transitions:
        exits.setdefault(source, []).append((dest, *(law if isinstance(law, tuple) else (1, law))))

    def fresh(state):
        return state, (0,) * len(exits.get(state, ()))

    found, pending, seen = [], [fresh(1)], {fresh(1)}
    while pending:
        state, stages = here = pending.pop()
        for index, (dest, count, rate) in enumerate(exits.get(state, ())):
            later = (*stages[:index], stages[index] + 1, *stages[index + 1 :])
            there = fresh(dest) if later[index] == count else (state, later)
            found.append((here, there, rate))
            if there not in seen:
                seen.add(there)
                pending.append(there)
    return found, fresh(1)


def with_erlangs(transitions):
    return [(a, b, "ERLANG({}, {})".format(*law) if isinstance(law, tuple) else law) for a, b, law in transitions]
