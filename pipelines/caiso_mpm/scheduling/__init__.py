"""What the files in `dags/` call. Nothing heavy is imported until a task runs."""
