"""Answer questions about a home: show, sql, explain, what-if, diff, reconcile, report, export."""
