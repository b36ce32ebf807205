"""The lab as a whole: its name, accredited scope, settings of methods and signing key."""
