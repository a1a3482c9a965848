"""What is kept between starts, in SQLite: runs, experiments and the instance library."""
