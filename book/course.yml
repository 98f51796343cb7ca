# What each chapter needs. The map under "For instructors" is drawn from this file, and
# tests/book/test_course.py holds the chapters and the course plans to it.
#
# title     its name on the map, in one or two lines of up to nine letters
# at        its place on the map: a column from 0 to 4, and a row below all that it needs
# needs     what its opening asks for, and the chapters whose results its main text uses
# mentions  earlier chapters that it names but can be read without, each with the reason

first-symbol: {title: First symbol, at: [2, 0], needs: []}
ris: {title: The channel, at: [2, 1], needs: [first-symbol]}
monte-carlo: {title: Monte Carlo, at: [0, 2], needs: [first-symbol, ris]}
simulator: {title: Fast simulator, at: [1, 3], needs: [first-symbol, ris, monte-carlo]}
tools: {title: Analyst's tools, at: [2, 2], needs: [first-symbol, ris]}
ssk: {title: RIS-SSK, at: [2, 4], needs: [ris, tools]}
sm: {title: RIS-SM, at: [2, 5], needs: [ssk]}

rqrm-scheme: {title: RQRM scheme, at: [2, 6], needs: [ris, ssk, sm]}
rqrm-analysis: {title: RQRM errors, at: [2, 7], needs: [tools, rqrm-scheme]}

rqssk-scheme: {title: RQSSK scheme, at: [1, 7], needs: [rqrm-scheme]}
tails: {title: Tails, at: [3, 5], needs: [tools, ssk]}
rqssk-analysis: {title: RQSSK errors, at: [2, 8], needs: [rqrm-analysis, rqssk-scheme, tails]}
rqssk-rivals: {title: RQSSK rivals, at: [3, 9], needs: [sm, rqrm-analysis, rqssk-analysis]}

grqsm-scheme: {title: GRQSM scheme, at: [0, 9], needs: [rqssk-scheme]}
grqsm-analysis: {title: GRQSM errors, at: [1, 10], needs: [tools, grqsm-scheme]}
multicast: {title: Multicast, at: [1, 11], needs: [grqsm-scheme, grqsm-analysis]}

capacity: {title: Capacity, at: [4, 2], needs: [ris]}
apsk-scheme: {title: A-PSK scheme, at: [3, 3], needs: [ris, tools, capacity]}
apsk-analysis: {title: A-PSK errors, at: [3, 4], needs: [tools, apsk-scheme]}

psm-scheme: {title: PSM scheme, at: [1, 6], needs: [ssk, sm]}
psm-analysis: {title: PSM errors, at: [0, 7], needs: [tools, psm-scheme]}
psm-rivals: {title: PSM rivals, at: [0, 8], needs: [sm, psm-scheme, psm-analysis]}

exact: {title: Exact rates, at: [1, 9], needs: [rqrm-analysis, tails, rqssk-analysis]}
rare:
  title: Rare errors
  at: [1, 5]
  needs: [monte-carlo, tools, ssk]
  mentions:
    exact: Its rates motivate the chapter, which takes only numbers to compare with.
own-idea: {title: Your own idea, at: [0, 6], needs: [monte-carlo, tools, ssk, sm]}

elements: {title: Real elements, at: [2, 9], needs: [ris, sm, rqssk-analysis]}
pilots: {title: Pilots, at: [3, 10], needs: [ris, rqssk-rivals]}
budget: {title: Link budget, at: [2.5, 11], needs: [ris, rqssk-rivals, elements, pilots]}
coded:
  title: Coded links
  at: [4, 10]
  needs: [rqssk-analysis, rqssk-rivals, capacity]
  mentions:
    budget: It shares five links with that chapter, and takes none of its models.

comparison:
  title: Which when
  at: [2.5, 12]
  needs: [grqsm-scheme, elements, pilots, coded]
  mentions:
    multicast: &row A table recalls the scheme, and a reader can pass over its rows.
    apsk-scheme: *row
    psm-scheme: *row
    psm-rivals: *row
