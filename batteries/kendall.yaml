format: 1
name: kendall
description: >-
  Kendall and Babington Smith's tests of a table of decimal digits, with Yule's and the D² test, on the whole table
  and block by block. Sized to the data.
view: radix:10
length: 1e6 digits
rows:
  - {id: frequency, test: frequency}
  - {id: serial, test: serial, params: {overlapping: true}}
  # In 1,000 hands, four or five of a kind are expected only 4.6 times. The literature keeps that class unpooled.
  - {id: poker, test: poker, params: {classes: pattern, min_expected: 4}}
  - {id: gap, test: gap}
  # The next two tests need finer values than single digits, so four digits are joined into each number.
  - {id: runs, test: runs, view: "join:4"}
  - {id: yule, test: yule}
  - {id: d2, test: d2, view: "join:4"}

  # A block has 1,000 digits. For over a million digits it has the smallest multiple of 1,000 that gives at most
  # 1,000 blocks.
  - id: frequency-blocks
    test: frequency
    params: {n: &block 1000 * ceil(words / 1e6)}
    repeat: auto
    when: &two-blocks words >= 2000
    report: &sum [sum]
  - id: serial-blocks
    test: serial
    params: {n: *block, overlapping: true}
    repeat: auto
    when: *two-blocks
    report: *sum
  - id: poker-blocks
    test: poker
    params: {n: 200 * ceil(words / 1e6), classes: pattern}
    repeat: auto
    when: *two-blocks
    report: *sum
  - id: gap-blocks
    test: gap
    params: {values: *block}
    repeat: auto
    when: *two-blocks
    report: *sum

  - {include: sequence, when: pipe == 0}
