"""This module recomputes an issued certificate from its frozen sheet with what is known today."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from calibration import working_standards
from calibration.models import Submission
from calibration.review import errata
from certificates.models import Amendment, Analysis, Certificate, Effect
from laboratory.models import Laboratory
from laboratory.profile.scope import scope_on
from metrology import engine
from metrology.history import impact
from metrology.messages import InputError, _, refusal
from metrology.results.differences import differences
from metrology.results.evaluation import Evaluation
from metrology.sheets.field_errors import validate
from metrology.standards import certificate as stated
from metrology.standards import standard as on_sheet
from metrology.standards.certificate_points import as_found
from standards.fitness import fitness_of
from standards.models import Standard, StandardCertificate
from standards.sheet_data import for_sheet


@dataclass(frozen=True)
class UpdatedSheet:
    sheet: engine.AnySheet
    later: dict[str, Any]
    """It holds the revisions by each standard's id, in the form that an amendment stores."""


class Recomputer:
    def __init__(self, analysis: Analysis, basis: str) -> None:
        self._analysis, self._basis = analysis, basis
        self._direct, self._derived = set(analysis.direct), set(analysis.derived)
        self._working: dict[int, tuple[int, on_sheet.Later | InputError | None]] = {}

    @cached_property
    def _standard(self) -> Standard:
        return Standard.objects.with_history().get(
            pk=self._analysis.standard_certificate.standard_id
        )

    @cached_property
    def _as_found(self) -> stated.Certificate:
        entry = self._analysis.standard_certificate
        history = self._standard.history_up_to(entry.calibrated_on)
        return as_found(next((c for c in history if c.number == entry.number), entry.contents))

    def effect_on(self, certificate: Certificate) -> Effect | None:
        """Recomputes a certificate and gives the effect, or None if nothing changes."""
        submission = certificate.submission
        effect = Effect(
            analysis=self._analysis, certificate=certificate, basis=self._basis, outcome="unknown"
        )
        effect.through = [
            s["code"] for s in submission.particulars["standards"] if s["entry"] in self._derived
        ]
        try:
            if self._analysis.cause == Analysis.Cause.UNFIT:
                raise refusal(
                    "unfit",
                    _(
                        "Nonio cannot recompute this certificate, because the standard's error on "
                        "the calibration date is unknown."
                    ),
                )
            if (found := self._recomputed(submission, effect)) is None:
                return None
            shifts = impact.shifts(Evaluation.model_validate(submission.evaluation), found)
        except InputError as error:
            effect.problem = error.problems[0].model_dump()
        else:
            outcomes = [
                impact.outcome_of(shifts),
                *(each["outcome"] for each in effect.corrections),
            ]
            effect.outcome = min(outcomes, key=list(impact.OUTCOMES).index)
            effect.shifts = [each.model_dump() for each in shifts]
            effect.share_of_uncertainty = max(each.share_of_uncertainty or 0 for each in shifts)
        effect.severity = list(impact.OUTCOMES).index(effect.outcome)
        return effect

    def _recomputed(self, submission: Submission, effect: Effect) -> Evaluation | None:
        """Evaluates the corrected sheet, or gives None if nothing changes.

        It also notes in `effect` the errata that apply and the figures that they, a new method or a
        new scope change.
        """
        if self._analysis.cause in (Analysis.Cause.METHOD, Analysis.Cause.SCOPE):
            assert submission.results
            found = engine.evaluate(self._with_the_present_rules(submission))
            changes = differences(submission.results, found, submission.particulars["budgets"])
            effect.corrections = [each.model_dump() for each in changes]
            return found if changes else None
        if self._analysis.cause != Analysis.Cause.SOFTWARE:
            return _evaluated(revision) if (revision := self.revise(submission)) else None
        result = errata.recomputed(submission)
        effect.errata = [each.code for each in result.errata]
        effect.corrections = [each.model_dump() for each in result.corrections + result.unexplained]
        if result.problem:
            raise InputError(result.problem)
        is_new = set(effect.errata) & set(self._analysis.errata)
        return result.found if is_new or result.unexplained else None

    def _with_the_present_rules(self, submission: Submission) -> engine.AnySheet:
        if version := self._analysis.method_version:
            return version.applied_to(submission.sheet)
        sheet = engine.load_calibration_sheet(submission.sheet)
        on_site = submission.particulars["place"] != "laboratory"
        lines = scope_on(Laboratory.current(), sheet.procedure, sheet.date, on_site)
        return engine.load_calibration_sheet(submission.sheet | {"scope": lines})

    def revise(self, submission: Submission) -> UpdatedSheet | None:
        """Gives the submission's sheet with its standards revised, or None if none needs it."""
        if self._analysis.cause == Analysis.Cause.UNFIT or self._analysis.entry is None:
            return None
        sheet = engine.load_calibration_sheet(submission.sheet)
        if self._analysis.cause != Analysis.Cause.CHANGED:
            earlier = Amendment.objects.filter(
                calibration=submission.calibration_id, analysis__entry=self._analysis.entry
            )
            if link := earlier.filter(analysis__cause=Analysis.Cause.CHANGED).last():
                return Recomputer(link.analysis, link.basis).revise(submission)
        entries = {each["code"]: each["entry"] for each in submission.particulars["standards"]}
        later: dict[str, Any] = {}

        def revised(frozen: on_sheet.Standard) -> on_sheet.Standard:
            entry, found = entries[frozen.code], None
            if self._is_void and entry in self._direct | self._derived:
                later[str(StandardCertificate.objects.get(pk=entry).standard_id)] = None
                return frozen.model_copy(update={"later": None})
            if entry in self._direct:
                owner = self._standard.pk
                if not self._came_back_after(sheet):
                    return self._on_record(frozen, sheet, entry)
                days = frozen.certificate.calibrated_on, sheet.date, self._as_found.calibrated_on
                share = impact.share_of_change(*days) if self._basis == "interpolated" else 1
                found = validate(on_sheet.Later, {"certificate": self._as_found, "share": share})
            elif entry in self._derived:
                owner, found = self._of_working_standard(entry)
            if found is None:
                return frozen
            later[str(owner)] = found.document()
            return frozen.revised_by(found)

        standards = {role: list(map(revised, chosen)) for role, chosen in sheet.standards.items()}
        if standards == sheet.standards and self._analysis.cause != Analysis.Cause.CHANGED:
            return None
        return UpdatedSheet(sheet.model_copy(update={"standards": standards}), later)

    @property
    def _is_void(self) -> bool:
        """Tells whether the certificate that showed the change has been withdrawn.

        If so, any revision that an amendment took from it is removed again.
        """
        return (
            self._analysis.cause == Analysis.Cause.CHANGED
            and self._analysis.standard_certificate.withdrawn
        )

    def _came_back_after(self, sheet: engine.AnySheet) -> bool:
        analysis = self._analysis
        return (
            analysis.cause == Analysis.Cause.CHANGED
            and sheet.date <= analysis.standard_certificate.calibrated_on
        )

    def _on_record(
        self, frozen: on_sheet.Standard, sheet: engine.AnySheet, used: int
    ) -> on_sheet.Standard:
        now = for_sheet(fitness_of([self._standard], sheet.date, [used])[0])
        # A change of interval matters only if it had then expired.
        certificate, until = now.certificate, frozen.certificate.valid_until
        if sheet.date <= certificate.valid_until:
            certificate = certificate.model_copy(update={"valid_until": max(until, sheet.date)})
        known = {"certificate": certificate, "drift": now.drift, "specification": now.specification}
        found = frozen.model_copy(update=known)
        return found.revised_by(frozen.later) if frozen.later else found

    def _of_working_standard(self, entry_id: int) -> tuple[int, on_sheet.Later | None]:
        """Gives a working standard's id and its revision.

        Its own certificate is recomputed first, and rounded as an amendment of it would be.
        """
        if entry_id not in self._working:
            entry = StandardCertificate.objects.select_related("standard").get(pk=entry_id)
            self._working[entry_id] = entry.standard_id, None  # this ends a circular chain
            try:
                self._working[entry_id] = entry.standard_id, self._recalibrated(entry)
            except InputError as error:
                template = _("The certificate of {standard} cannot be recomputed. {problem}")
                cause = refusal(
                    "upstream", template, standard=entry.standard.code, problem=error.problems[0]
                )
                self._working[entry_id] = entry.standard_id, cause
        owner, found = self._working[entry_id]
        if isinstance(found, InputError):
            raise InputError(*found.problems)
        return owner, found

    def _recalibrated(self, entry: StandardCertificate) -> on_sheet.Later | None:
        source = working_standards.source_of(entry)
        if source is None or (revision := self.revise(source)) is None:
            return None
        as_left = _evaluated(revision).model_copy(update={"as_found": None})
        results = working_standards.results_for(entry.standard, source.sheet, as_left)
        heading = entry.contents.model_dump(include={"laboratory", "calibrated_on", "valid_until"})
        number = f"{entry.number} ({self._analysis})"
        return validate(on_sheet.Later, {"certificate": {**results, **heading, "number": number}})


def _evaluated(revision: UpdatedSheet) -> Evaluation:
    """Evaluates the sheet after reloading it from its document, so that it is validated again."""
    return engine.evaluate(engine.load_sheet(revision.sheet.document()))
