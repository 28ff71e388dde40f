"""What takes several runs of a model: sensitivities, solving, and explaining a change."""
