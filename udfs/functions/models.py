"""A whole model run from a cell."""

from udfs.declaring import Argument, ArgumentError, Form, Rows, argument, worksheet_function
from xlmodel.tables.columns import TEXT
from xlmodel.tables.raw import from_rows
from xlmodel.tables.words import speaking
from xlmodel.workbook.read.sources import open_job
from xlmodel.workbook.report.tables import result_rows


@worksheet_function(
    argument("output", TEXT, "The table wanted, such as out_scr."),
    Argument(
        argument(
            "inputs",
            TEXT,
            'Each name, then its range with its header: "settings", settings, and so on.',
        ),
        Form.REPEATED,
    ),
)
def XLM_RUN(output: str, *inputs: Rows) -> Rows:
    """Runs a model on the ranges given, and returns one of its tables with its header."""
    names = [rows[0][0] for rows in inputs[::2]]
    if (
        len(inputs) % 2
        or not all(isinstance(name, str) for name in names)
        or any(len(rows) > 1 for rows in inputs[::2])
    ):
        raise ArgumentError("inputs: give each name as text, then its range.")
    if len({name.lower() for name in names}) < len(names):
        raise ArgumentError("inputs: a name is given twice. Keep one.")
    tables = {name: from_rows(rows, name) for name, rows in zip(names, inputs[1::2], strict=True)}
    job, output = open_job(tables), output.lower()
    frame = job.run([output])[output]
    with speaking(job.language):
        declared = job.inputs.model.output(output).columns
        return [[column.label for column in declared if column.key in frame], *result_rows(frame)]
