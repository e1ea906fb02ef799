"""What each job reads and publishes, with a file or folder for each subject of the tariff.

A module that defines `JOB` is found by the engine, and needs no entry in any list.
"""
