"""What every feature writes with: tables, templates, reproducers and safe writes."""
