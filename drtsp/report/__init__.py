"""Result rows into files and pages."""
