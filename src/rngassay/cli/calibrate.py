from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from rngassay.cli import options
from rngassay.core.files import check_writable

if TYPE_CHECKING:
    from rngassay.records.calibration import CalibratedRow


def _progress_line(row: "CalibratedRow") -> str:
    off = [
        statistic.name + " (not counted)" * (not statistic.judged)
        for statistic in row.statistics
        if statistic.status == "off"
    ]
    outcome = row.reason or (f"OFF: {', '.join(off)}" if off else "ok")
    return f"{row.id:<32} {row.replications:>7,} replications {row.seconds:6.1f} s  {outcome}"


def command(
    subjects: Annotated[
        list[str],
        Argument(
            metavar="TEST|BATTERY...",
            help="A battery, a test with parameters (gap:n=1e4), a test's name for its own small examples, "
            "second-level, or all.",
        ),
    ],
    replications: Annotated[
        str | None,
        Option("-n", "--replications", metavar="N", help="For each row; by default 10,000, or what fits in 10 s."),
    ] = None,
    seed: options.Seed = None,
    generator: Annotated[
        str | None, Option(metavar="SOURCE", help="The sound generator; numpy:PCG64DXSM by default.")
    ] = None,
    dist: Annotated[str | None, Option(metavar="SPEC", help="Simulate variates of this scipy.stats law.")] = None,
    only: Annotated[str | None, Option(metavar="ID,ID", help="Calibrate only these rows.")] = None,
    length: Annotated[
        str | None, Option(metavar="SIZE", help="For rows that are sized to the data; 2^18 words by default.")
    ] = None,
    json: options.JsonFile = None,
) -> int:
    """Simulate the null distribution of each statistic, and set it beside its law."""
    from rngassay.api.calibrate import calibrate
    from rngassay.core.text import counted
    from rngassay.render.plain import text_table
    from rngassay.render.terminal import console, say
    from rngassay.render.theory_tables import calibration_table

    if json:
        check_writable(json)
    out, errors = console(), console(stderr=True)
    calibration = calibrate(
        subjects,
        replications=replications,
        seed=seed,
        generator=generator,
        dist=dist,
        only=only,
        length=length,
        on_row=lambda row: say(errors, _progress_line(row)),
    )
    if json:
        calibration.save(json)
    say(out, text_table(calibration_table(calibration, whole=False)))
    counted_ones = [(row, s) for row in calibration.rows for s in row.statistics if s.judged]
    off = [f"{row.id} {statistic.name}" for row, statistic in counted_ones if statistic.status == "off"]
    say(out, f"{len(off)} of {counted(len(counted_ones), 'statistic')} off{': ' * bool(off)}{', '.join(off)}.")
    say(out, f"Repeat with: {calibration.command}")
    return calibration.exit_status
