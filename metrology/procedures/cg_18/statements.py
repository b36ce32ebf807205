"""Writes the certificate's sections on the conditions and on the three tests."""

from collections.abc import Sequence
from decimal import Decimal

from metrology.messages import Message, _, figure, listing, say, verbatim
from metrology.procedures.cg_18 import air
from metrology.procedures.cg_18.eccentricity import Eccentricity
from metrology.procedures.cg_18.loads import ErrorTest
from metrology.procedures.cg_18.repeatability import Repeatability
from metrology.procedures.cg_18.sheet import BUOYANCY, ECCENTRICITY_WAYS, BalanceSheet
from metrology.procedures.cg_18.tables import PLATFORM, POSITION_NAMES
from metrology.results.evaluation import Quantity, ResultColumn, ResultTable
from metrology.results.rounding import plain, significant, trimmed
from metrology.results.run import Run, fact


def state_conditions(sheet: BalanceSheet, run: Run) -> None:
    conditions = sheet.conditions
    facts = [*conditions.room_facts(), fact(_("Air buoyancy"), say(BUOYANCY[conditions.buoyancy]))]
    if conditions.buoyancy == "adjusted" and sheet.as_found is not None:
        facts.append(fact(_("Air buoyancy as found"), say(BUOYANCY[conditions.buoyancy_as_found])))
    if conditions.buoyancy == "densities":
        run.results["air_density"] = density = air.air_density(conditions)[0]
        facts.append(fact(_("Density of the air"), figure(density, "kg/m³", 4)))
    if conditions.test_resolution is not None:
        step = figure(conditions.test_resolution, sheet.instrument.unit)
        facts.append(fact(_("Read in service mode, to"), step))
    run.state("conditions", "conditions", facts=facts)


def state_loads(sheet: BalanceSheet, test: ErrorTest, run: Run) -> None:
    unit = sheet.instrument.unit
    steps = {step.row.path: step for load in test.loads for step in load.substitutions}
    classes = sorted({w.piece.accuracy_class for load in test.loads for w in load.weights})
    template = _("Test loads are conventional masses, of weights of OIML class {classes}.")
    paragraphs = [say(template, classes=", ".join(classes))] if classes else []
    paragraphs += [
        say(_("Range {number} was not calibrated."), number=each.number)
        for each in sheet.instrument.ranges
        if not any(load.range == each for load in test.loads)
    ]
    if steps:
        paragraphs.append(
            say(
                _("Substitution loads were used: {steps}."),
                steps=listing(
                    (
                        say(
                            _("at {load} the indication changed by {change}"),
                            load=figure(step.replaced.nominal, unit),
                            change=figure(step.difference, unit),
                        )
                        for step in steps.values()
                    ),
                    "; ",
                ),
            )
        )
    paragraphs += [
        say(_("With the load removed, the indication was {value}."), value=figure(value, unit))
        for value in test.returns_to_zero.values()
    ]
    run.state("loads", "results", paragraphs=[listing(paragraphs, " ")])


def state_repeatability(sheet: BalanceSheet, tests: Sequence[Repeatability], run: Run) -> None:
    unit, several = sheet.instrument.unit, sheet.instrument.kind == "multi_range"
    run.results["repeatability"] = [
        {"range": t.range.number, "load": float(t.load), "standard_deviation": float(t.deviation)}
        for t in tests
    ]

    def heading(test: Repeatability) -> Message:
        template = _("At {load}, range {number}") if several else _("At {load}")
        return say(template, load=figure(test.load, unit), number=test.range.number)

    def reading(test: Repeatability, index: int) -> str | Message:
        return plain(test.indications[index]) if index < len(test.indications) else verbatim("")

    rows: list[list[str | Message]] = [
        [verbatim(index + 1), *(reading(test, index) for test in tests)]
        for index in range(max(len(test.indications) for test in tests))
    ]
    rows.append(
        [say(_("Standard deviation")), *(plain(significant(t.deviation, 2)) for t in tests)]
    )
    columns = [
        ResultColumn(label=_("Loading")),
        *(ResultColumn(label=heading(t), unit=unit) for t in tests),
    ]
    run.state(
        "repeatability",
        "results",
        _("Repeatability"),
        table=ResultTable(columns=columns, rows=rows),
        ref_type="NAWI_repeatabilityMeasurement",
        quantities=[
            [
                _quantity(_("Load"), [test.load], unit, "basic_nominalValue"),
                _quantity(_("Indication"), test.indications, unit),
                _quantity(
                    _("Standard deviation"),
                    [significant(test.deviation, 2)],
                    unit,
                    "math_standardDeviationSample",
                ),
            ]
            for test in tests
        ],
    )


def _quantity(label: str, values: Sequence[Decimal], unit: str, ref_type: str = "") -> Quantity:
    return Quantity(label=label, values=list(map(plain, values)), unit=unit, ref_type=ref_type)


def state_eccentricity(sheet: BalanceSheet, test: Eccentricity, run: Run) -> None:
    unit = sheet.instrument.unit
    run.results["eccentricity"] = {
        "load": float(test.load),
        "largest_difference": float(test.largest),
    }
    further = {"zero": _("Zero before"), "centre": _("Centre before")}
    used = [name for name in further if any(name in row.numbers for row in test.rows)]

    def cell(value: Decimal | None) -> str | Message:
        return verbatim("") if value is None else plain(value)

    labels = [*(further[name] for name in used), _("Indication"), _("Difference from the centre")]
    table = ResultTable(
        columns=[
            ResultColumn(label=_("Position")),
            *(ResultColumn(label=each, unit=unit) for each in labels),
        ],
        rows=[
            [
                POSITION_NAMES[row.texts["position"]],
                *(cell(row.get(n)) for n in (*used, "indication")),
                plain(change),
            ]
            for row, change in zip(test.rows, test.differences, strict=True)
        ],
    )
    summary = say(
        _("{way}. With a load of {load}, the largest difference is {largest}."),
        way=say(ECCENTRICITY_WAYS[sheet.conditions.eccentricity]),
        load=figure(test.load, unit),
        largest=figure(test.largest, unit),
    )
    drawing = PLATFORM.model_copy(update={"outline": sheet.instrument.platform})
    run.state(
        "eccentricity",
        "results",
        _("Eccentricity"),
        paragraphs=[summary],
        table=table,
        drawing=drawing,
        ref_type="NAWI_eccentricityMeasurement",
        quantities=[
            [
                _quantity(_("Load"), [test.load], unit, "basic_nominalValue"),
                _quantity(_("Position"), [Decimal(row.texts["position"]) for row in test.rows], ""),
                _quantity(_("Difference from the centre"), test.differences, unit),
                _quantity(
                    _("Largest difference"),
                    [test.largest],
                    unit,
                    "basic_measurementError math_maximum",
                ),
            ]
        ],
    )


def state_what_is_judged(
    sheet: BalanceSheet, tests: Sequence[Repeatability], eccentricity: Eccentricity, run: Run
) -> None:
    """States that only errors are judged, and reports other tests that exceed the tolerance.

    The guide sets no limits for repeatability and eccentricity, but a pass must not hide that they
    are poor.
    """
    balance = sheet.instrument
    if balance.tolerance is None:
        return
    covered = _(
        "The statement of conformity covers the errors of indication alone. Repeatability and "
        "eccentricity are not judged."
    )
    run.state("what_is_judged", "results", paragraphs=[say(covered)])
    paragraphs = []
    spread = _(
        "At {load} the repeated indications span {size}, more than the tolerance of {limit}."
    )
    off_centre = _("At {load} the eccentricity reaches {size}, more than the tolerance of {limit}.")
    found = [
        ("poor_repeatability", spread, t.row, t.range, max(t.indications) - min(t.indications))
        for t in tests
    ]
    found.append(
        (
            "large_eccentricity",
            off_centre,
            eccentricity.rows[0],
            balance.ranges[-1],
            eccentricity.largest,
        )
    )
    for code, template, row, its_range, size in found:
        load = row["load"]
        limits = balance.tolerance.limits(load, its_range.max, its_range.interval_at(load).d)
        if size > limits.tolerance_limit:
            figures = {"load": load, "size": size, "limit": trimmed(limits.tolerance_limit)}
            paragraphs.append(
                say(template, **{k: figure(x, balance.unit) for k, x in figures.items()})
            )
            run.warn(code, "{text}", row.cell("load"), text=paragraphs[-1])
    if paragraphs:
        run.state("beyond_tolerance", "results", paragraphs=paragraphs)
