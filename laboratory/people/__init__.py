"""Who can log in, what each person may sign, and their passwords, codes and tokens."""
