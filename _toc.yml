format: jb-book
root: book/index
parts:
  - caption: RIS-RQSSK
    numbered: 2
    chapters:
      - file: book/rqssk-scheme
      - file: book/rqssk-analysis
  - caption: Reference
    chapters:
      - file: book/notation
      - file: book/bibliography
  - caption: The package
    chapters:
      - file: book/manual/guide
      - file: book/manual/api
      - file: book/manual/performance
      - file: book/manual/contributing
