"""The one layer through which users' tables are read."""
