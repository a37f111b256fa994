"""The command line: which commands there are, and how errors end."""

import gc
import io
import signal
import sys
import warnings
from importlib import import_module
from typing import Any

import click

from aidfront.instances.errors import AidfrontError, InputError
from aidfront.instances.version import VERSION
from aidfront.terminal import warn

COMMANDS: tuple[str, ...] = (
    "serve",
    "check",
    "schedule",
    "dispatch",
    "explain",
    "solve",
    "exact",
    "validate",
    "report",
    "pick",
    "evaluate",
    "generate",
    "study",
)

CHECK_FAILED = 1
BAD_INPUT = 2
INTERRUPTED = 130

# More than the imports make. At Python's default, collecting takes a fifth of a short command.
OBJECTS_BETWEEN_COLLECTIONS = 400_000


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        """In the order of the work, not of the alphabet."""
        return list(self.commands)

    def invoke(self, ctx: click.Context) -> Any:
        """Click would end either with "Aborted!" and status 1, as if a prompt had been left."""
        try:
            return super().invoke(ctx)
        except KeyboardInterrupt:
            raise SystemExit(INTERRUPTED) from None
        except EOFError as error:
            raise AidfrontError(f"A file or a pipe ended too soon: {error!r}.") from error


@click.group(
    cls=_Commands,
    commands=[getattr(import_module(f"aidfront.commands.{name}"), name) for name in COMMANDS],
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(VERSION, message="aidfront %(version)s", help="Show the version.")
def app() -> None:
    """Share out scarce disaster relief, with proof of how good the plans are."""


def run(arguments: list[str] | None = None) -> int:
    """Run one command and return its exit status."""
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            # On Windows, Click would expand a label such as "Tent*" in spite of its quotes.
            app(arguments, prog_name="aidfront", windows_expand_args=False)
    except SystemExit as end:
        return int(end.code or 0)
    except KeyboardInterrupt:
        return INTERRUPTED
    except InputError as error:
        warn(f"error: {error.message}")
        for fault in error.faults:
            warn(f"  {fault}")
        return BAD_INPUT
    except AidfrontError as error:
        warn(f"error: {error}")
        return CHECK_FAILED
    except MemoryError:
        warn("error: This machine ran out of memory. Ask for fewer plans, or split the scenario.")
        return BAD_INPUT
    return 0


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        # A label that the terminal's code page lacks must not end the run.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    if not sys.flags.dev_mode:
        # Ctrl-C can land in a finalizer, or leave a library's object half made. Neither is news.
        sys.unraisablehook = lambda _: None
    status = run()
    # While Python shuts down, Ctrl-C would give a traceback.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    # The process ends anyway: spare it a last search for garbage through every library.
    gc.freeze()
    sys.exit(status)


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    warn(f"warning: {message}")
