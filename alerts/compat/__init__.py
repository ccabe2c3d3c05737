"""Names of release 0.1.0 that the present code no longer uses, as thin wrappers around it.

Programs reach them by their old paths, through `processors/moved.py`. Nothing in the project imports them.
"""
