"""The command line: it parses arguments and prints, and loads the rest only when needed."""

import logging
import os
import sys
import warnings
from collections.abc import Sequence
from functools import partial
from typing import Any, NoReturn

from wrsnopt.cli.commands import BAD_INPUT, INTERRUPTED, NO_PLAN, app
from wrsnopt.core.errors import InputError, WrsnoptError


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # an id that the terminal cannot show must not crash
            stream.reconfigure(errors="backslashreplace")
    logger, handler = logging.getLogger("wrsnopt"), logging.StreamHandler(sys.stderr)
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = partial(_show_warning, set())
            app(arguments, prog_name="wrsnopt")
    except WrsnoptError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(BAD_INPUT if isinstance(error, InputError) else NO_PLAN)
    except MemoryError:
        print("error: out of memory; try a smaller instance, or the method search", file=sys.stderr)
        sys.exit(NO_PLAN)
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    except BrokenPipeError:  # such as `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    finally:
        logger.removeHandler(handler)
    sys.exit(0)


def _show_warning(shown: set[str], message: Any, *_: Any, **__: Any) -> None:
    if str(message) not in shown:
        shown.add(str(message))
        print(f"warning: {message}", file=sys.stderr)
