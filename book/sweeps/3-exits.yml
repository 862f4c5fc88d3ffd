notebook: 3-exits.ipynb
parameters:
  reopened_rate: 0.066:0.1:0.002
