"""The benchmarks' protocols, and a runner that keeps finished runs and resumes."""

from ipursuit_apps.benchmark._faces import subject_sets
from ipursuit_apps.benchmark._journal import Journal
from ipursuit_apps.benchmark._motion import score_sequence
from ipursuit_apps.benchmark._runner import Task, run_tasks

__all__ = ["Journal", "Task", "run_tasks", "score_sequence", "subject_sets"]
