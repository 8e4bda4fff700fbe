"""The command's top level. A subcommand is imported only when it is wanted."""

from importlib import import_module

import click

from phasewise.errors import suggest
from phasewise.version import __version__

EXAMPLES = """\b
Examples:
  phasewise validate mission.xml
  phasewise solve mission.xml
  phasewise solve open-psa-model.xml --time 8760 --json
  phasewise importance mission.xml --measure criticality
  phasewise draft climb.xml cruise.xml rates.csv --out mission.xml
  phasewise convert mission.xml flat.xml --to open-psa --flatten

Exit status: 0; 1 for input that is refused; 2 for wrong usage.
"""

COMMANDS = (
    "solve",
    "validate",
    "summary",
    "convert",
    "draft",
    "report",
    "importance",
    "cut-sets",
    "uncertainty",
    "sweep",
    "signature",
    "live",
    "cost",
    "improve",
    "flights",
)


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            ctx.fail(f"no such command {cmd_name!r}{suggest(cmd_name, COMMANDS)}")
        command: click.Command = import_module(
            f"phasewise.cli.{cmd_name.replace('-', '_')}"
        ).command
        return command


@click.group(
    cls=_Commands, epilog=EXAMPLES, context_settings={"help_option_names": ["-h", "--help"]}
)
@click.version_option(__version__, message="phasewise %(version)s")
def app() -> None:
    """Reliability of phased missions: systems whose failure logic changes from phase to phase."""
