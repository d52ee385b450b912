"""The message for a model that outgrows `--max-states`, the limit that keeps a search within memory."""

import numpy as np

from toolchain.assist.exploring.packing import Keys, Packing
from toolchain.assist.resolving.program import Program
from toolchain.core.diagnostics import ToolchainError, error

_SAMPLED_VALUES = 1 << 22
_MAX_NAMED = 8


def too_many_states(program: Program, packing: Packing, keys: Keys, limit: int) -> ToolchainError:
    """The error, which names the variables whose ranges still grew late in the search, or else those that vary most."""
    stride = 1 + keys.shape[1] * len(program.variables) // _SAMPLED_VALUES
    values = packing.unpack(keys[:, ::-stride])[:, ::-1]
    spread, early = np.ptp(values, axis=1), np.ptp(values[:, : 1 + values.shape[1] // 4], axis=1)
    growing = spread > early
    offsets = [
        offset for offset in np.argsort(-spread, kind="stable") if (growing if growing.any() else spread)[offset]
    ]
    texts = [
        f"{program.variables[offset].name} ({values[offset].min()}..{values[offset].max()} so far)"
        for offset in offsets[:_MAX_NAMED]
    ]
    if len(offsets) > _MAX_NAMED:
        texts.append(f"and {len(offsets) - _MAX_NAMED} more")
    first = program.variables[offsets[0] if offsets else 0].name.partition("[")[0]
    remedy = "a low --max-failures" if program.script.listing("FAILED") else "a DEATHIF, a PRUNEIF or a condition"
    return error(
        f"the model has more than {limit:,} states, which is the limit",
        program.definitions[first][1].place,
        details=[f"{'still growing' if growing.any() else 'growing most'}: {', '.join(texts)}"] if texts else [],
        hint=f"bound them with {remedy}, or raise --max-states",
        code="state-limit",
    )
