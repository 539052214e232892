"""An exact method by clause learning, on a model of which session comes before which."""
