format: 1
name: sequence
description: The order of a whole sample, at every lag, scale and position. For values of any range or distribution.
mode: shared
if_short: omit
rows:
  - {id: value-counts, test: value_counts, when: radix <= 2^20 and variates == 0}
  - {id: remainders, test: remainders, when: radix > 16 and variates == 0}
  - {id: lags, test: all_lags}
  - {id: scan, test: scan}
  - {id: local-counts, test: local_counts}
  - {id: stretches, test: stretches}
  - {id: copies, test: copies}
  - {id: equal-pairs, test: equal_pairs}
  - {id: pair-tables, test: pair_tables}
  - {id: positions, test: positions}
