"""From a goal back to a lever: what is asked, how a level is tried, and the search for one."""
