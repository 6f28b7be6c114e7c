"""nbgrader's settings. Run nbgrader in this folder."""

c = get_config()  # noqa: F821

c.CourseDirectory.course_id = "wattemp"

# nbgrader's own placeholder raises an error, which would stop "Run All" at the first unanswered problem.
c.ClearSolutions.code_stub = {"python": "# YOUR ANSWER HERE"}
c.ClearSolutions.text_stub = "*Double-click here and write your answer. Put formulas between dollar signs.*"

# Seconds for each cell. The solved sets need under 5 on an idle machine.
c.Execute.timeout = 120
