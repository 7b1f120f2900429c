"""Any quantity of a model against any parameter: its branches, families and power laws."""
