"""The verdict on a sized crack: its approval, its diagram, its report and its probabilistic study."""
