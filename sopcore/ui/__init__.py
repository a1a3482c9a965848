"""The dashboard: its server, and the Streamlit pieces that the pages are made of."""
