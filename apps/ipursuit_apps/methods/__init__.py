"""Each `--method`, applied to rows, images or tracks. No true label gets in here."""
