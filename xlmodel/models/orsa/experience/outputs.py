"""The results tables that show the experience behind a plan."""

from dataclasses import replace

from xlmodel.models.model import Chart, ChartKind, OutputTable
from xlmodel.models.orsa.experience.inputs import DEVELOPMENT_YEAR, MOVEMENT_RATES, SHARE_UNPAID
from xlmodel.models.orsa.inputs import (
    ANY_SCALE,
    COUNTRY,
    EXPOSURE,
    FROM_YEAR,
    MULTIPLE,
    TO_YEAR,
    YEAR,
)
from xlmodel.tables.columns import ANNUAL_RATE, COUNT, FACTOR, SHARE, TEXT, Column

_SERIES = (COUNTRY, Column("cover", "Garantie", TEXT), Column("measure", "Mesure", TEXT))
_EXPOSURE = Column("exposure", "Exposition", EXPOSURE)
_SAMPLE = "For the sample chosen in settings, beside a normal law with its mean and deviation."


def _value(key: str, french: str, help: str = "") -> Column:
    return Column(key, french, ANY_SCALE, help, None)


def _statistic(key: str, french: str, help: str = "") -> Column:
    return Column(key, french, replace(FACTOR, number_format="0.0000"), help)


EXPERIENCE_OUTPUTS = (
    OutputTable(
        "out_estimates",
        "Estimates",
        "Experience rates and their estimates",
        "The deviation is between the window's years. The estimate is for the plan's first year.",
        (
            *(*_SERIES, Column("method", "Méthode", TEXT), FROM_YEAR, TO_YEAR),
            *(_value("mean", "Moyenne"), _value("deviation", "Écart type")),
            _value("estimate", "Estimation"),
        ),
        keys=3,
    ),
    OutputTable(
        "out_history",
        "History",
        "Experience and its trend, year by year",
        "In the window, the last year carries any uplift for late reports.",
        (
            *(*_SERIES, YEAR, _value("observed", "Observé")),
            *(_value("in_window", "Dans la fenêtre"), _value("projected", "Projeté")),
        ),
        keys=4,
    ),
    OutputTable(
        "out_exposure",
        "Exposure by year",
        "Exposure by calendar year, from the triangle",
        "In contract-years, with the latest year made whole.",
        (COUNTRY, YEAR, _EXPOSURE, Column("growth", "Croissance", ANNUAL_RATE, "Of future sales.")),
        keys=2,
    ),
    OutputTable(
        "out_triangle",
        "Exposure triangle",
        "Exposure by generation, completed by chain ladder",
        "In contract-years, with the latest year made whole.",
        (
            *(COUNTRY, replace(YEAR, key="generation", french="Génération", help="")),
            *(DEVELOPMENT_YEAR, YEAR, _EXPOSURE),
            Column("factor", "Coefficient", FACTOR, "From the year before.", None),
            Column("generation_total", "Total de la génération", EXPOSURE),
            Column("status", "Statut", TEXT),
        ),
        keys=3,
    ),
    OutputTable(
        "out_roll_forward",
        "Roll-forward",
        "Exposure from sales and exits",
        "Each further column is the change in that year's exposure for 1 more of its figure.",
        (
            *(COUNTRY, YEAR, _EXPOSURE),
            *(
                Column(
                    f"per_{each.key}",
                    f"Effet : {each.french.lower()}",
                    MULTIPLE if each.key == "new_business" else EXPOSURE,
                )
                for each in MOVEMENT_RATES
            ),
        ),
        keys=2,
    ),
    OutputTable(
        "out_earning",
        "Earning",
        "How premiums are earned",
        "Cumulated, at the end of each year from that of the sale.",
        (
            *(COUNTRY, DEVELOPMENT_YEAR, Column("earned", "Acquis", SHARE)),
            Column("unearned", "Non acquis", SHARE),
            Column("upr_ratio", "Ratio de PPNA", MULTIPLE),
        ),
        keys=2,
    ),
    OutputTable(
        "out_run_off",
        "Claims run-off",
        "How claims are paid",
        "At the start of each year from that of the claim. The ratio is the sum of the shares.",
        (
            *_SERIES[:2],
            DEVELOPMENT_YEAR,
            SHARE_UNPAID,
            Column("os_ratio", "Ratio de PSAP", MULTIPLE),
        ),
        keys=3,
    ),
    OutputTable(
        "out_statistics",
        "Sample statistics",
        "Loans and claims: statistics and tests of normality",
        "Each row of the data counts once. Normality is rejected if any test rejects it at 5%.",
        (
            *(Column("sample", "Échantillon", TEXT), Column("count", "Nombre", COUNT)),
            *(_value("mean", "Moyenne"), _value("deviation", "Écart type")),
            *(_value("minimum", "Minimum"), _value("lower_quartile", "Premier quartile")),
            *(_value("median", "Médiane"), _value("upper_quartile", "Troisième quartile")),
            _value("maximum", "Maximum"),
            _value("student", "Student", "Tests a mean of zero."),
            *(_statistic("skewness", "Asymétrie"), _statistic("excess_kurtosis", "Aplatissement")),
            _statistic("ks_distance", "Distance de KS", "Kolmogorov-Smirnov."),
            _statistic("ks_limit", "Limite de KS", "At 5%, for an estimated mean and deviation."),
            _statistic("shapiro_wilk_p", "p de Shapiro-Wilk"),
            _statistic("jarque_bera_p", "p de Jarque-Bera"),
            _statistic("chi_square_p", "p du khi-deux"),
            Column("normality", "Normalité", TEXT),
        ),
    ),
    OutputTable(
        "out_histogram",
        "Histogram",
        "Histogram",
        _SAMPLE,
        (
            _value("middle", "Centre de classe"),
            Column("observed", "Observé", EXPOSURE),
            Column("normal", "Loi normale", EXPOSURE),
        ),
        charts=(Chart(ChartKind.COLUMNS, "Histogram", "out_histogram", ("observed", "normal")),),
    ),
    OutputTable(
        "out_qq_plot",
        "QQ plot",
        "QQ plot",
        _SAMPLE,
        (
            Column("score", "Score", MULTIPLE, "Of a standard normal law."),
            *(_value("observed", "Observé"), _value("normal", "Loi normale")),
        ),
        charts=(Chart(ChartKind.LINES, "QQ plot", "out_qq_plot", ("observed", "normal")),),
    ),
)
