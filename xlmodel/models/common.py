"""The settings and inputs that every model has."""

from datetime import date

from xlmodel.models.registry import NAMES
from xlmodel.tables.columns import DATE, INDEX, TEXT, Column
from xlmodel.tables.table import InputTable, Shape
from xlmodel.version import FORMAT

_IN_FRENCH = {
    "loan": ("emprunteur",),
    "protection": ("prévoyance",),
    "gmdb": ("plancher", "garantie plancher"),
    "solvency": ("solvabilité",),
}
MODEL = Column(
    "model",
    "Modèle",
    TEXT,
    "The kind of workbook.",
    choices={name: _IN_FRENCH.get(name, ()) for name in NAMES},
)
READING_SETTINGS = (
    Column(
        "language",
        "Langue",
        TEXT,
        "The language of labels and messages.",
        "en",
        choices={"en": ("english", "anglais"), "fr": ("french", "français")},
    ),
    Column(
        "decimal_mark",
        "Séparateur décimal",
        TEXT,
        "Decides text such as 1,234. Left blank, the other values of the table decide.",
        None,
        choices={"point": (".", "dot"), "comma": (",", "virgule")},
    ),
    Column(
        "date_order",
        "Ordre des dates",
        TEXT,
        "Decides text such as 03/04/2020. Left blank, the other dates of the table decide.",
        None,
        choices={
            "day_first": ("jour d'abord", "dmy", "jma"),
            "month_first": ("mois d'abord", "mdy"),
        },
    ),
    Column(
        "date_system",
        "Calendrier",
        TEXT,
        "The origin of serial dates in CSV and Parquet files. A workbook states its own.",
        "1900",
        choices={"1900": (), "1904": ()},
    ),
)
FIRST_SETTINGS = (
    MODEL,
    Column("format", "Format", INDEX, "The version of the workbook format.", FORMAT, 1),
    Column(
        "valuation_date",
        "Date d'évaluation",
        DATE,
        "The projection starts on the next day.",
        low=date(1950, 1, 1),
        high=date(2200, 1, 1),
        aliases=("date d'arrêté", "date de valorisation", "date de calcul"),
    ),
)
FILE_SETTINGS = (
    Column(
        "policies_file",
        "Fichier des polices",
        TEXT,
        "A CSV, TXT, Parquet or Excel file to read in place of the policies range.",
        None,
    ),
    Column(
        "policies_hash",
        "Empreinte des polices",
        TEXT,
        "Written in results that refer to a large list: the run is refused if the list differs.",
        None,
    ),
    Column(
        "scheduler",
        "Ordonnanceur",
        TEXT,
        "The address of a Dask scheduler that you trust. Left blank, this machine does the work.",
        None,
    ),
)

COLUMNS = InputTable(
    "columns",
    "A company's own headers, and the columns that they stand for.",
    Shape.RECORDS,
    (
        Column(
            "header", "En-tête", TEXT, "As it stands in your table.", aliases=("from", "source")
        ),
        Column(
            "column",
            "Colonne",
            TEXT,
            "The column that it stands for, or `ignore` to leave it out.",
            aliases=("name", "key", "to", "nom"),
        ),
        Column("table", "Table", TEXT, "The one input to which this applies; else all.", None),
    ),
)
FILES = InputTable(
    "files",
    "Inputs to read from other files, in place of ranges.",
    Shape.RECORDS,
    (
        Column("name", "Nom", TEXT, "The input, such as curve."),
        Column("file", "Fichier", TEXT, "Its path, whole or from the workbook's folder."),
        Column("sheet", "Feuille", TEXT, "The sheet, in a workbook with several.", None),
        Column(
            "column",
            "Colonne",
            TEXT,
            "The one column of values to take, or two for men then women: `TH00_02, TF00_02`.",
            None,
        ),
        Column(
            "hash",
            "Empreinte",
            TEXT,
            "Written in results that refer to a long table: the run is refused if it differs.",
            None,
        ),
    ),
    unique="name",
)
