"""From the notebooks to the site, the PDF, the handouts and the slides."""
