notebook: 5-countries.ipynb
parameters:
  country: [
    Argentina, Australia, Belarus, Brazil, Canada, Chile, China, Czechia, Ecuador, Egypt, France,
    Germany, Iceland, India, Indonesia, Iran, Israel, Italy, Japan, Kazakhstan, "Korea, South",
    Kyrgyzstan, Mexico, New Zealand, Nigeria, Peru, Poland, Russia, South Africa, Spain, Sweden,
    Tanzania, Thailand, Turkey, US, United Kingdom,
  ]
