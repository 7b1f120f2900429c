"""Lessons: their files, their list, and the panel beside the plots."""
