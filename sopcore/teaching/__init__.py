"""The lessons, and the microscope that explains one iteration. Nothing here needs Streamlit."""
