"""Results that go past the paper: spectra, heat fluctuations, nonlinear springs, quantum baths."""
