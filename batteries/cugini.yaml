format: 1
name: cugini
description: >-
  Cugini's tests for the RND function of BASIC: each is repeated on 60 small blocks, whose statistics are counted in
  classes that are fine at the ends.
view: widen:32
# The frequency test's sizes, the serial test's classes and the gap test's interval are Cugini's. The rest are ours.
rows:
  - id: frequency
    test: frequency
    params: {n: 1050, radix: 21}
    repeat: 60
    percentiles: &classes [1, 5, 10, 25, 50, 75, 90, 95, 99]
  - {id: serial, test: serial, params: {n: 1210, radix: 11}, repeat: 60, percentiles: *classes}
  - {id: gap, test: gap, params: {n: 1000, low: 0.03, high: 0.13}, repeat: 60, percentiles: *classes}
  - {id: runs, test: runs, params: {n: 20_000}, repeat: 60, percentiles: *classes}
  - {id: maximum, test: maximum, params: {n: 1000, group: 3, classes: 10}, repeat: 60, percentiles: *classes}
  - {id: permutation, test: permutation, params: {n: 1200, group: 4}, repeat: 60, percentiles: *classes}
  - {id: correlation, test: correlation, params: {n: 1000}, repeat: 60, percentiles: *classes}
