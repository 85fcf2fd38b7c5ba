"""The files that people have and want: problems in, results and logs out."""
