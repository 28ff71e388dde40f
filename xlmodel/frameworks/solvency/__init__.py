"""The Solvency II standard formula. Articles cite Delegated Regulation (EU) 2015/35."""
