notebook: 2-waiting.ipynb
parameters:
  source: [0, 1, 2, 5, 10, 20, 50, 100]
