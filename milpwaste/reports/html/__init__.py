"""Pages that work offline, and summaries for a notebook. Charts are Plotly's, written as plain dictionaries."""
