"""What a person, or a tool that is not ours, needs in order to judge a result: pictures, a report, SMT-LIB.

Nothing here decides a verdict, and nothing is called certified unless the outcome that was handed in says
so. Names from a problem file stay text in every format. Only `rigorcis.evidence.pictures` and what uses it
load matplotlib, and they touch neither pyplot nor the backend.
"""
