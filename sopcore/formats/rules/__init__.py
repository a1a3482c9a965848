"""Precedences as people write them: pairs, job tables, arrows and sentences."""
