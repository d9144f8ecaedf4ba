# The ids are TestU01's row numbers, and `report` names the statistics that TestU01's summary counts.
# The comment above each group of rows is TestU01's name for the test.
format: 1
name: smallcrush
description: "TestU01's SmallCrush: 10 rows and 15 statistics. Under a second."
note: >-
  This battery keeps TestU01's rule, floor(u * 2^32), so a narrower source may fail because of the bits that it lacks.
  The p-values are TestU01's. Where a row also has the statistic `exact`, that one decides the row's status.
view: widen:32,floor32
pad: zeros
rows:
  # smarsa_BirthdaySpacings
  - {id: 1, test: birthday_spacings, params: {n: 5e6, radix: 2^30, dimension: 2, as_testu01: true}, report: [repeats]}
  # sknuth_Collision
  - {id: 2, test: collision, params: {n: 5e6, radix: 2^16, dimension: 2, as_testu01: true}, report: [collisions]}
  # sknuth_Gap
  - {id: 3, test: gap, params: {n: 2e5, low: 0, high: 1/256}, drop: 22, report: [chi2]}
  # sknuth_SimpPoker
  - {id: 4, test: poker, params: {n: 4e5, radix: 64, hand: 64}, drop: 24, report: [chi2]}
  # sknuth_CouponCollector
  - {id: 5, test: coupon, params: {n: 5e5, radix: 16, longest: 61}, drop: 26, report: [chi2]}
  # sknuth_MaxOft
  - {id: 6, test: maximum, params: {n: 2e6, group: 6, classes: 1e5, as_testu01: true}, report: [chi2, ad]}
  # svaria_WeightDistrib
  - {id: 7, test: interval_weight, params: {n: 2e5, group: 256, low: 0, high: 1/8}, drop: 27, report: [chi2]}
  # smarsa_MatrixRank
  - {id: 8, test: matrix_rank, params: {n: 20000, rows: 60, columns: 60, bits: 10}, drop: 20, report: [chi2]}
  # sstring_HammingIndep
  - {id: 9, test: hamming_independence, params: {length: 300, n: 5e5, bits: 10}, drop: 20, report: [chi2]}
  # swalk_RandomWalk1
  - {id: 10, test: random_walk, params: {n: 1e6, length: 150, bits: 30}, report: [ones, maximum, time_above, returns, crossings]}
