"""Questions about published figures: explain, what-if, diff, reconcile, report, export."""
