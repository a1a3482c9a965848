"""Worker processes, their queue, and the execution of experiments."""
