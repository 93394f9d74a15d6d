"""The experiments of Rahmani and Atia, "Innovation Pursuit", run again."""
