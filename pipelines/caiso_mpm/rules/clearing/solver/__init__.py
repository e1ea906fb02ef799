"""Write a linear model for HiGHS and search it. Nothing here knows the tariff."""
