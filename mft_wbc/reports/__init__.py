"""Plots and pages. The command line is their public face."""

from mft_wbc.reports._area_plot import area_figure
from mft_wbc.reports._experiment_plots import success_figure
from mft_wbc.reports._figures import data_url, save_png
from mft_wbc.reports._history import History
from mft_wbc.reports._motion_report import motion_facts, write_motion_report, write_motion_table
from mft_wbc.reports._page import write_page
from mft_wbc.reports._push_report import impulses, write_push_report
from mft_wbc.reports._run_plots import replay_figure
from mft_wbc.reports._space_plot import space_figure
from mft_wbc.reports._walk_report import facts, verdict, write_walk_report
from mft_wbc.reports._wrench_plot import wrench_figure

__all__: list[str] = []
__internal__ = [
    "History",
    "area_figure",
    "data_url",
    "facts",
    "impulses",
    "motion_facts",
    "replay_figure",
    "save_png",
    "space_figure",
    "success_figure",
    "verdict",
    "wrench_figure",
    "write_motion_report",
    "write_motion_table",
    "write_page",
    "write_push_report",
    "write_walk_report",
]
