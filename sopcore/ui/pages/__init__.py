"""One module or folder for each page. No page imports another."""
