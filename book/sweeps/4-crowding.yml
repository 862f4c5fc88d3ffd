notebook: 4-crowding.ipynb
parameters:
  first_share: 0.125:1:0.125
