"""The third stage: fill each chunk's arrays and tables from the plan."""


