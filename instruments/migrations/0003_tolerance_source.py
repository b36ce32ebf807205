from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("instruments", "0002_triggers"),
    ]

    operations = [
        migrations.AddField(
            model_name="instrument",
            name="tolerance_source",
            field=models.CharField(
                blank=True,
                help_text="Such as “The maker's data sheet, edition 3”. Certificates print it.",
                max_length=200,
                verbose_name="its tolerance comes from",
            ),
        ),
    ]
