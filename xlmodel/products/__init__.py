"""Insurance products: policies in, cash flows and shocked values out."""
