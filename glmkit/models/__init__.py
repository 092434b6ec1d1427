"""What users call and get back. Labels are attached here."""
