"""An audit's findings as sentences, terminal text, a page and JUnit XML."""
