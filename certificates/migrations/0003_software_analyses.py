import django.db.models.deletion
from django.db import migrations, models

from laboratory.triggers import frozen


class Migration(migrations.Migration):
    dependencies = [
        ("certificates", "0002_triggers"),
        ("standards", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="analysis",
            name="errata",
            field=models.JSONField(default=list),
        ),
        migrations.AddField(
            model_name="effect",
            name="corrections",
            field=models.JSONField(default=list),
        ),
        migrations.AddField(
            model_name="effect",
            name="errata",
            field=models.JSONField(default=list),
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
                    ("software", "An upgrade corrected the software"),
                ],
                max_length=10,
            ),
        ),
        migrations.AlterField(
            model_name="analysis",
            name="entry",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="analyses",
                to="standards.standardcertificate",
            ),
        ),
        # SQLite has rebuilt both tables, without their triggers.
        frozen("certificates_analysis", once="OLD.decided_at IS NOT NULL"),
        frozen("certificates_effect"),
    ]
