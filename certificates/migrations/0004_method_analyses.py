import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("calibration", "0002_triggers"),
        ("certificates", "0003_software_analyses"),
        ("instruments", "0003_tolerance_source"),
    ]

    operations = [
        migrations.AddField(
            model_name="analysis",
            name="method_version",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="calibration.methodversion",
            ),
        ),
        migrations.AlterField(
            model_name="analysis",
            name="cause",
            field=models.CharField(
                choices=[
                    ("changed", "It came back changed"),
                    ("corrected", "Its certificate was entered wrongly"),
                    ("withdrawn", "Its certificate was withdrawn"),
                    ("unfit", "It may have been unfit"),
                    ("specified", "Its specification was corrected"),
                    ("method", "A new version of the method was approved"),
                    ("scope", "The accreditation began later than was entered"),
                    ("software", "An upgrade corrected the software"),
                ],
                max_length=10,
            ),
        ),
        migrations.AddIndex(
            model_name="certificate",
            index=models.Index(fields=["signer"], name="certificate_signer_507d48_idx"),
        ),
    ]
