"""The jobs on negotiated values: the monthly filing with FERC, and the pending proposals."""
