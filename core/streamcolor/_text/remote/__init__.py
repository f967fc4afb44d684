"""Files that a URL names. This is imported only when the user gives one."""
