name: "Quantile normalisation"
output_dir: ../docs
