"""The real-time runs: STUC, RTUC, HASP and RTD (27.4.1, 27.4.2)."""
