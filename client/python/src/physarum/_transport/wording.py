"""The server's advice names the command's flags. A Python program has arguments instead."""

_ARGUMENTS = {
    "(--skip-bad-rows)": "(skip_bad_rows=True)",
    "(--assume NAME=VALUE)": '(assume={"NAME": VALUE})',
    "(--problem)": "(problem=)",
    "(--minimize, --maximize)": "(minimize=, maximize=)",
    ": --parallelism ": ": parallelism=",
    ": --unordered ": ": unordered=True ",
    "; in a shell, quote it": "",
}


def in_python_terms(message: str) -> str:
    for flag, argument in _ARGUMENTS.items():
        message = message.replace(flag, argument)
    return message
