"""Other people's robot files, read into a ``RobotDescription``.

A reader fills a ``Draft``, the config amends it, and its loops are made exact and assembled.
"""
