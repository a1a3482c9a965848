"""Where instances come from, and what is known of them: samples, published figures, archives and downloads."""
