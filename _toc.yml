format: jb-book
root: book/welcome
parts:
  - caption: The model
    numbered: 1
    chapters:
      - file: book/without-memory
      - file: book/kernel
      - file: book/memory-length
  - caption: Many agents
    numbered: 1
    chapters:
      - file: book/mean-field
      - file: book/steady-states
      - file: book/stability
  - caption: Simulations
    numbered: 1
    chapters:
      - file: book/finding-clusters
      - file: book/one-dimension
      - file: book/two-dimensions
      - file: book/responsiveness
      - file: book/playground
      - file: book/discussion
  - caption: Appendices
    chapters:
      - file: book/claims
      - file: book/numerics
      - file: book/sweeps
      - file: book/notation
      - file: book/api
      - file: book/references
