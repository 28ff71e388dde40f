"""Cash flows projected from model points and policies, on given or calibrated assumptions."""
