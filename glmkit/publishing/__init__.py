"""The command line, students' copies and the exported pages."""
