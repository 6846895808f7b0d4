name: NAME
output_dir: ../docs
navbar:
  title: NAME
  left:
    - text: First analysis
      href: first-analysis.html
output:
  workflowr::wflow_html:
    toc: true
    toc_float: true
