"""Parts that several procedures are written with. None of them knows a particular method."""
