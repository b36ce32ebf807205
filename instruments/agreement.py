"""Declares the terms that are agreed with a customer. New data sheets start from them."""

from typing import Self

from pydantic import model_validator

from laboratory.models import LANGUAGES
from metrology.decimals import Number
from metrology.messages import _
from metrology.results.conformity import DECISION_RULES, STATEMENTS, Decision
from metrology.sheets.fields import Declared, field


class Agreement(Declared):
    language: str | None = field(
        _("Language of certificates"),
        None,
        choices=LANGUAGES,
        help=_("Leave this empty to use the laboratory's usual language."),
    )
    rule: str | None = field(_("Decision rule"), None, choices=DECISION_RULES)
    ratio: Number | None = field(
        _("Ratio r"), None, ge=0, le=10, when={"rule": ["guard_band_ratio"]}
    )
    statement: str = field(_("Statement"), "binary", choices=STATEMENTS, when={"rule": []})
    due_date: bool = field(_("A due date may be printed on certificates and labels"), False)

    @model_validator(mode="after")
    def _ratio_goes_with_its_rule(self) -> Self:
        self.require_only({"ratio": self.rule == "guard_band_ratio"})
        return self

    @property
    def decision(self) -> Decision | None:
        if self.rule is None:
            return None
        return Decision(rule=self.rule, ratio=self.ratio, statement=self.statement)
