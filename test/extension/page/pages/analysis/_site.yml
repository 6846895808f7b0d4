name: stopping
output_dir: ../docs
navbar:
  title: Stopping distances
  left:
    - text: Home
      href: index.html
    - text: Analyses
      menu:
        - text: Braking
          href: road/braking.html
        - text: "---"
        - text: Notes
          href: notes.html
  right:
    - icon: fab fa-github
      href: https://example.org/source
output:
  html_document:
    toc: true
    toc_float: true
