format: jb-book
root: book/welcome
parts:
  - chapters:
      - file: book/playground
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
  - caption: Simulations
    numbered: 1
    chapters:
      - file: book/finding-clusters
      - file: book/one-dimension
      - file: book/two-dimensions
      - file: book/responsiveness
  - caption: Why
    numbered: 1
    chapters:
      - file: book/hidden-energy
      - file: book/stability
      - file: book/four-hundred
      - file: book/birth
      - file: book/growth
  - caption: Beyond the paper
    numbered: 1
    chapters:
      - file: book/rules
      - file: book/mixed
      - file: book/other-memories
      - file: book/tracks
  - caption: In closing
    numbered: 1
    chapters:
      - file: book/discussion
  - caption: Appendices
    chapters:
      - file: book/claims
      - file: book/tools
      - file: book/build-on-this
      - file: book/numerics
      - file: book/sweeps
      - file: book/notation
      - file: book/glossary
      - file: book/api
      - file: book/cite
      - file: book/references
