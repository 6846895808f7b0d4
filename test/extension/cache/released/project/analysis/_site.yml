output_dir: ../docs
