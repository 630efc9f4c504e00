"""The workflow's steps: each reads its files, calls the library and writes its results."""
