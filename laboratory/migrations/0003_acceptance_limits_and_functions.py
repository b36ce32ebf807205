from decimal import Decimal

import django.core.validators
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("laboratory", "0002_triggers"),
    ]

    operations = [
        migrations.AddField(
            model_name="laboratory",
            name="least_probability",
            field=models.DecimalField(
                blank=True,
                decimal_places=2,
                max_digits=4,
                null=True,
                validators=[
                    django.core.validators.MinValueValidator(Decimal("1")),
                    django.core.validators.MaxValueValidator(Decimal("99.99")),
                ],
                verbose_name="least probability of conformity for simple acceptance, %",
            ),
        ),
        migrations.AddField(
            model_name="laboratory",
            name="least_tur",
            field=models.DecimalField(
                blank=True,
                decimal_places=2,
                help_text="A point below either of these limits passes only conditionally.",
                max_digits=4,
                null=True,
                validators=[
                    django.core.validators.MinValueValidator(Decimal("0.1")),
                    django.core.validators.MaxValueValidator(Decimal("20")),
                ],
                verbose_name="least TUR for simple acceptance",
            ),
        ),
        migrations.AddField(
            model_name="laboratory",
            name="method_settings",
            field=models.JSONField(blank=True, default=list),
        ),
        migrations.AddField(
            model_name="user",
            name="job_title",
            field=models.CharField(
                blank=True,
                help_text="Printed under their signature. If empty, their role is printed.",
                max_length=100,
                verbose_name="function",
            ),
        ),
    ]
