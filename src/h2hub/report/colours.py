"""Colours that stay apart for colour-blind readers (Okabe and Ito 2008)."""

BLUE, ORANGE, GREEN, PINK, GREY = "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#555555"
SERIES = (BLUE, ORANGE, GREEN, PINK, "#56b4e9", "#d55e00", "#f0e442", GREY, "#000000", "#bbbbbb")
