"""The tabs, for a model with a period and for a fishery with a closed season."""
