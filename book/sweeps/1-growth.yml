notebook: 1-growth.ipynb
parameters:
  incubation_days: 2:20:1
