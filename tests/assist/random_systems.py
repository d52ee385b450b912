"""Small random systems without repair, as ASSIST and, apart from it, as plain Python."""

import math
import re
from itertools import product

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.linalg import expm_multiply

CONSTANTS = {"LA": 2e-3, "LB": 5e-3, "NU": 0.3, "SHAPE": 0.4}
TIME = 40
# None is negative for any constants in (0, 2). X has room for one more failure, and Y is any variable.
_RATES = (
    *("LA", "({top} - {x})*LB", "LA*(1 + {y})", "LB*(NU*({top} - {x}) + (2 - NU)*{y}) + LA", "LA/({top} - {x})"),
    *("LA*EXP(SHAPE*{y})", "LB*(1 + {y})**2/NU", "LA*(3 + MODE - NU*{y}/2)", "LB*(7 - {x} - {y})/(SHAPE + {y})"),
    *("LA + (LB - LA)*{y}/4", "-(-1 - {x}*{y})*LA", "LB*(1 + ABS({x} - {y}))"),
)
_CONDITIONS = (
    *("{y} > 0", "{y} = 0", "{y} <> 1", "{x} + {y} < 2", "{x} < {y}", "MODE = 1", "{y} - MODE >= 1"),
    *("({y} = 0 OR MODE = 0)", "(NOT ({y} > 1 OR MODE = 1))", "(NOT ({y} = 0 AND {x} >= 0))"),
)
_PYTHON = {"EXP": math.exp, "ABS": abs, "COUNT": lambda *truths: sum(truths)}


def _value(text, names):
    text = re.sub(r"\b(AND|OR|NOT)\b", lambda word: word[0].lower(), text.replace(" = ", " == ").replace("<>", "!="))
    return eval(text, _PYTHON | names)


class System:
    """A state is the count of each class, and then MODE, which counts nothing."""

    def __init__(self, random):
        self.tops = {f"X{i}": random.randint(1, 3) for i in range(random.randint(3, 5))}
        while math.prod(top + 1 for top in self.tops.values()) > 100:
            self.tops[max(self.tops, key=self.tops.get)] -= 1
        events = [f"{name} >= {n}" for name, top in self.tops.items() for n in range(1, top + 1)]
        events = random.sample(events, random.randint(3, len(events)))
        for _ in range(random.randint(2, 6)):
            inputs = random.choices(events, k=random.randint(2, 4))
            vote = f"COUNT({', '.join(inputs)}) >= {random.randint(2, len(inputs))}"
            events.append(f"({random.choice([' AND '.join(inputs)] * 2 + [' OR '.join(inputs), vote])})")
        self.deaths = [f"{events[-1]} AND {random.choice(events)}", *random.sample(events[-2:], random.randint(0, 1))]
        self.rules = [("MODE = 0", {"MODE": 1}, "LB"), ("MODE = 1", {"MODE": -1}, "LA")]
        for x, top in self.tops.items():
            y = random.choice([name for name in self.tops if name != x])
            names = {"x": x, "y": y, "top": top}
            self.rules.append((f"{x} < {top}", {x: 1}, random.choice(_RATES).format(**names)))
            bag = random.choice([{x: 1}, {x: top}, {x: 1, y: 1}])
            room = [f"{name} + {step} <= {self.tops[name]}" for name, step in bag.items()]
            condition = " AND ".join([*room, random.choice(_CONDITIONS).format(**names)])
            self.rules.append((condition, bag, random.choice(_RATES).format(**names)))
        self.names = [*self.tops, "MODE"]
        self.states = list(product(*(range(top + 1) for top in self.tops.values()), range(2)))
        self.dead = {s for s in self.states if any(_value(death, self._named(s)) for death in self.deaths)}

    @property
    def text(self):
        lines = [f"{name} = {value};" for name, value in {**CONSTANTS, "TIME": TIME}.items()]
        lines.append(f"SPACE = ({''.join(f'{name}: 0..{top}, ' for name, top in self.tops.items())}MODE: 0..1);")
        lines += [f"FAILED ({', '.join(self.tops)});", f"START = ({len(self.names)} OF 0);"]
        lines += [f"DEATHIF {death};" for death in self.deaths]
        for condition, bag, rate in self.rules:
            steps = ", ".join(f"{name} = {name} + {step}" for name, step in bag.items())
            lines.append(f"IF {condition} TRANTO {steps} BY {rate};")
        return "\n".join(lines)

    def distance(self, state):
        return min(sum(max(0, a - b) for a, b in zip(dead, state, strict=True)) for dead in self.dead)

    def minimal_cuts(self):
        cuts = [s[:-1] for s in self.dead if not s[-1]]
        least = [cut for cut in cuts if not any(c != cut and all(np.less_equal(c, cut)) for c in cuts)]
        return [" AND ".join(f"{x} >= {n}" for x, n in zip(self.tops, cut, strict=True) if n) for cut in least]

    def moves(self, constants):
        """From each live state: the state, the destination, the number of failures and the rate."""
        for state in set(self.states) - self.dead:
            names = self._named(state) | constants
            for condition, bag, rate in self.rules:
                if _value(condition, names):
                    reached = tuple(names[name] + bag.get(name, 0) for name in self.names)
                    yield state, reached, sum(reached[:-1]) - sum(state[:-1]), _value(rate, names)

    def unreliability(self, constants):
        places = {state: place for place, state in enumerate(self.states)}
        generator = np.zeros((len(places), len(places)))
        for state, reached, _, rate in self.moves(constants):
            generator[places[state], places[reached]] += rate
            generator[places[state], places[state]] -= rate
        final = expm_multiply(csr_array(generator.T * TIME), np.eye(len(places))[0])
        return final[[places[state] for state in self.dead]].sum()

    def _named(self, state):
        return dict(zip(self.names, state, strict=True))
