"""How far the heuristics are from the optimum: on given instances, over a grid, and at their worst."""

from tdmopt.comparison.adversary import worst_case
from tdmopt.comparison.comparing import compare
from tdmopt.comparison.report import save_figures, write_report
from tdmopt.comparison.summary import summarise
from tdmopt.comparison.sweeping import read_sweep, sweep

__all__ = ["compare", "read_sweep", "save_figures", "summarise", "sweep", "worst_case", "write_report"]
