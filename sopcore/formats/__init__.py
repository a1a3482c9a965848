"""Reading and writing instances and routes."""
