"""The Sequential Ordering Problem: instances, precedences, route checking and generators."""
