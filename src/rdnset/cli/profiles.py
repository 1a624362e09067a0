"""`--profile`, which every command that has a data folder takes."""

import inspect
from collections.abc import Callable
from contextvars import Context, copy_context
from functools import wraps
from typing import Annotated, Any

import typer

from rdnset.basics.errors import EXPECTED, explained, worst
from rdnset.cli.common import GATHERED, Outcome, finish, say

Profile = Annotated[str | None, typer.Option(metavar="NAME", help="The profile, where rdnset.toml names several.")]
# Without --profile these run once for each profile. `refresh` and `status` see to that themselves.
_FOR_EACH_PROFILE = ("build", "forecast", "publish", "prune")
# These options would make all profiles alike, or let one overwrite another's file.
_FOR_ONE_PROFILE = ("target", "cut_off", "output", "html", "load_path")


def with_profile(command: Callable[..., None]) -> Callable[..., None]:
    signature = inspect.signature(command)
    if "data_dir" not in signature.parameters or command.__name__ in ("init", "demo"):
        return command

    @wraps(command)
    def run(profile: str | None = None, **options: Any) -> None:
        from rdnset.config.settings import load_settings

        suits_all = command.__name__ in _FOR_EACH_PROFILE and not any(map(options.get, _FOR_ONE_PROFILE))
        if profile is None and suits_all and (names := load_settings(options["data_dir"]).profiles):
            finish_all(options["as_json"], {name: _outcome(name, command, options) for name in names})
        else:
            _context_of(profile).run(command, **options)

    option = inspect.Parameter("profile", inspect.Parameter.KEYWORD_ONLY, default=None, annotation=Profile)
    run.__signature__ = signature.replace(parameters=[*signature.parameters.values(), option])  # type: ignore[attr-defined]
    run.__annotations__ = command.__annotations__ | {"profile": Profile}
    return run


def _context_of(profile: str | None) -> Context:
    from rdnset.config.profiles import CHOSEN

    context = copy_context()
    context.run(CHOSEN.set, profile)
    return context


def _outcome(profile: str, command: Callable[..., None], options: dict[str, Any]) -> Outcome:
    """One profile's failure does not keep the others from their turn."""
    context, outcomes = _context_of(profile), list[Outcome]()
    context.run(GATHERED.set, outcomes)
    try:
        context.run(command, **options)
    except EXPECTED as error:
        failure = explained(error)
        say(f"[{profile}] error: {failure}")
        return Outcome.of_failure(str(failure), failure.status)
    return outcomes[0]


def finish_all(as_json: bool, outcomes: dict[str | None, Outcome]) -> None:
    """As `finish`, with the worst status. The JSON has the first profile's keys, and all of them under `profiles`."""
    first = next(iter(outcomes.values()))
    if len(outcomes) == 1:
        finish(as_json, first.result, first.text, first.status)
        return
    result = first.result | {"profiles": {name: outcome.result for name, outcome in outcomes.items()}}
    text = "\n\n".join(f"Profile {name}\n{outcome.text}" for name, outcome in outcomes.items() if outcome.text)
    finish(as_json, result, text, worst(outcome.status for outcome in outcomes.values()))
