"""The web server, its gate, and what all of its sessions share."""
