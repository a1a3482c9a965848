"""What ``import sopcore`` offers for solving, stepping and comparing. Its names are listed in ``sopcore.__all__``."""
