format: jb-book
root: book/index
parts:
  - caption: Foundations
    numbered: 2
    chapters:
      - file: book/first-symbol
      - file: book/ris
      - file: book/monte-carlo
      - file: book/simulator
      - file: book/tools
      - file: book/ssk
      - file: book/sm
  - caption: RIS-RQRM
    numbered: 2
    chapters:
      - file: book/rqrm-scheme
      - file: book/rqrm-analysis
  - caption: RIS-RQSSK
    numbered: 2
    chapters:
      - file: book/rqssk-scheme
      - file: book/tails
      - file: book/rqssk-analysis
      - file: book/rqssk-rivals
  - caption: RIS-GRQSM and multicast
    numbered: 2
    chapters:
      - file: book/grqsm-scheme
      - file: book/grqsm-analysis
      - file: book/multicast
  - caption: A-PSK and QA-PSK
    numbered: 2
    chapters:
      - file: book/capacity
      - file: book/apsk-scheme
      - file: book/apsk-analysis
  - caption: RIS-PSM
    numbered: 2
    chapters:
      - file: book/psm-scheme
      - file: book/psm-analysis
      - file: book/psm-rivals
  - caption: Beyond the papers
    numbered: 2
    chapters:
      - file: book/exact
      - file: book/rare
      - file: book/own-idea
  - caption: Real links
    numbered: 2
    chapters:
      - file: book/elements
      - file: book/pilots
      - file: book/budget
      - file: book/coded
  - caption: Conclusion
    numbered: 2
    chapters:
      - file: book/comparison
  - caption: Labs
    chapters:
      - file: book/labs/detector
      - file: book/labs/planning
      - file: book/labs/kernel
      - file: book/labs/prediction
      - file: book/labs/dual
      - file: book/labs/scheme
      - file: book/labs/importance
      - file: book/labs/estimation
      - file: book/labs/room
      - file: book/labs/soft-bits
  - caption: Reference
    chapters:
      - file: book/ledger
      - file: book/instructors
      - file: book/notation
      - file: book/glossary
      - file: book/bibliography
      - file: book/citing
  - caption: The package
    chapters:
      - file: book/manual/guide
      - file: book/manual/theory
      - file: book/manual/real-links
      - file: book/manual/coded-links
      - file: book/manual/long-runs
      - file: book/manual/your-own
      - file: book/manual/command-line
      - file: book/manual/file-format
      - file: book/manual/api
      - file: book/manual/performance
      - file: book/manual/design
      - file: book/manual/contributing
