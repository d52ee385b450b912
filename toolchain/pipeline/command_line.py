"""Turns a request back into a command line, quoted for a shell, which a report shows."""

import shlex

from toolchain.pipeline.request import DescriptionDraft, DescriptionFile, ModelFiles, Request, RulesFile


def reproducing_command(request: Request) -> str:
    """The command that makes this report again. It leaves out whatever changes nothing in it, such as its name."""
    match request.source:
        case DescriptionFile(name) | DescriptionDraft(name) | RulesFile(name):
            words = ["total", "run", name]
        case ModelFiles(names):
            words = ["sure", *map(str, names)]
        case _:
            words = ["sure"]
    for name, text in (request.defines or {}).items():
        words += ["-D", f"{name}={text}"]
    required = request.requirement
    settings = {
        "--method": request.method,
        "--precision": request.precision,
        "--require": required and f"{required.value}{'/h' * required.is_per_hour}",
        "--max-states": request.max_states,
    }
    for flag, value in settings.items():
        if value is not None:
            words += [flag, str(value)]
    return shlex.join([*words, "--report", "report.html"])
