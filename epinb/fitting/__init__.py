"""From counts back to models: wave fits, the inverse problem, forecasts and scores."""
