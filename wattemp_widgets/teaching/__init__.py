"""Exercises that check themselves in a notebook and are graded by nbgrader.

Examples
--------
>>> hw = Homework("ada")
>>> hw.add("variance", Value(0.5, mistakes={"That is the standard deviation.": 0.5**0.5}))
>>> hw.check("variance", 0.7071)
Result(status='wrong', hint='That is the standard deviation.')
"""

from .building import Build
from .exercises import Function, Value
from .homework import Homework
from .result import Result
from .sets import course_homework

__all__ = ["Build", "Function", "Homework", "Result", "Value", "course_homework"]
