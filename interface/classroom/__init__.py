"""The classroom app, in Shiny. `pensionlab classroom` serves it."""
