# The ids are TestU01's row numbers, and `report` names the statistics that TestU01's summary counts.
# The comment above each group of rows is TestU01's name for the test.
format: 1
name: crush
description: "TestU01's Crush: 96 rows and 144 statistics. A minute or two."
note: >-
  This battery keeps TestU01's rule, floor(u * 2^32), so a narrower source may fail because of the bits that it lacks.
  The p-values are TestU01's. Where a row also has the statistic `exact`, that one decides the row's status.
view: widen:32,floor32
pad: zeros
rows:
  # smarsa_SerialOver
  - {id: 1, test: serial, params: {n: 5e8, radix: 4096, dimension: 2, overlapping: true, as_testu01: true}, report: [chi2]}
  - {id: 2, test: serial, params: {n: 3e8, radix: 64, dimension: 4, overlapping: true, as_testu01: true}, report: [chi2]}
  # smarsa_CollisionOver
  - {id: 3, test: collision, params: {n: 1e7, radix: 2^20, dimension: 2, overlapping: true, as_testu01: true}, repeat: 10, report: [sum]}
  - {id: 4, test: collision, params: {n: 1e7, radix: 2^20, dimension: 2, overlapping: true, as_testu01: true}, drop: 10, repeat: 10, report: [sum]}
  - {id: 5, test: collision, params: {n: 1e7, radix: 1024, dimension: 4, overlapping: true, as_testu01: true}, repeat: 10, report: [sum]}
  - {id: 6, test: collision, params: {n: 1e7, radix: 1024, dimension: 4, overlapping: true, as_testu01: true}, drop: 20, repeat: 10, report: [sum]}
  - {id: 7, test: collision, params: {n: 1e7, radix: 32, dimension: 8, overlapping: true, as_testu01: true}, repeat: 10, report: [sum]}
  - {id: 8, test: collision, params: {n: 1e7, radix: 32, dimension: 8, overlapping: true, as_testu01: true}, drop: 25, repeat: 10, report: [sum]}
  - {id: 9, test: collision, params: {n: 1e7, radix: 4, dimension: 20, overlapping: true, as_testu01: true}, repeat: 10, report: [sum]}
  - {id: 10, test: collision, params: {n: 1e7, radix: 4, dimension: 20, overlapping: true, as_testu01: true}, drop: 28, repeat: 10, report: [sum]}
  # smarsa_BirthdaySpacings
  - {id: 11, test: birthday_spacings, params: {n: 2e7, radix: 2^31, dimension: 2, as_testu01: true}, repeat: 5, report: [sum]}
  - {id: 12, test: birthday_spacings, params: {n: 2e7, radix: 2^21, dimension: 3, as_testu01: true}, repeat: 5, report: [sum]}
  - {id: 13, test: birthday_spacings, params: {n: 2e7, radix: 2^16, dimension: 4, as_testu01: true}, repeat: 5, report: [sum]}
  - {id: 14, test: birthday_spacings, params: {n: 2e7, radix: 512, dimension: 7, as_testu01: true}, repeat: 3, report: [sum]}
  - {id: 15, test: birthday_spacings, params: {n: 2e7, radix: 512, dimension: 7, as_testu01: true}, drop: 7, repeat: 3, report: [sum]}
  - {id: 16, test: birthday_spacings, params: {n: 2e7, radix: 256, dimension: 8, as_testu01: true}, drop: 14, repeat: 3, report: [sum]}
  - {id: 17, test: birthday_spacings, params: {n: 2e7, radix: 256, dimension: 8, as_testu01: true}, drop: 22, repeat: 3, report: [sum]}
  # snpair_ClosePairs
  - {id: 18, test: close_pairs, params: {n: 2e6, dimension: 2, pairs: 30, sets: 10}, report: [np, mnp, mnp1, mnp2, jumps]}
  - {id: 19, test: close_pairs, params: {n: 2e6, dimension: 3, pairs: 30, sets: 10}, report: [np, mnp, mnp1, mnp2, jumps, mnp2s]}
  - {id: 20, test: close_pairs, params: {n: 2e6, dimension: 7, pairs: 30, sets: 5}, report: [np, mnp, mnp1, mnp2, jumps, mnp2s]}
  # snpair_ClosePairsBitMatch
  - {id: 21, test: bit_match, params: {n: 4e6, dimension: 2, sets: 4, as_testu01: true}, report: [bits]}
  - {id: 22, test: bit_match, params: {n: 4e6, dimension: 4, sets: 2, as_testu01: true}, report: [bits]}
  # sknuth_SimpPoker
  - {id: 23, test: poker, params: {n: 4e7, radix: 16, hand: 16}, report: [chi2]}
  - {id: 24, test: poker, params: {n: 4e7, radix: 16, hand: 16}, drop: 26, report: [chi2]}
  - {id: 25, test: poker, params: {n: 1e7, radix: 64, hand: 64}, report: [chi2]}
  - {id: 26, test: poker, params: {n: 1e7, radix: 64, hand: 64}, drop: 24, report: [chi2]}
  # sknuth_CouponCollector
  - {id: 27, test: coupon, params: {n: 4e7, radix: 4, longest: 61}, report: [chi2]}
  - {id: 28, test: coupon, params: {n: 4e7, radix: 4, longest: 61}, drop: 28, report: [chi2]}
  - {id: 29, test: coupon, params: {n: 1e7, radix: 16, longest: 61}, report: [chi2]}
  - {id: 30, test: coupon, params: {n: 1e7, radix: 16, longest: 61}, drop: 26, report: [chi2]}
  # sknuth_Gap
  - {id: 31, test: gap, params: {n: 1e8, low: 0, high: 1/8}, report: [chi2]}
  - {id: 32, test: gap, params: {n: 1e8, low: 0, high: 1/8}, drop: 27, report: [chi2]}
  - {id: 33, test: gap, params: {n: 5e6, low: 0, high: 1/256}, report: [chi2]}
  - {id: 34, test: gap, params: {n: 5e6, low: 0, high: 1/256}, drop: 22, report: [chi2]}
  # sknuth_Run
  - {id: 35, test: runs, params: {n: 5e8, direction: up, as_testu01: true}, report: [chi2]}
  - {id: 36, test: runs, params: {n: 5e8, direction: down, as_testu01: true}, drop: 15, report: [chi2]}
  # sknuth_Permutation
  - {id: 37, test: permutation, params: {n: 5e7, group: 10, as_testu01: true}, report: [chi2]}
  - {id: 38, test: permutation, params: {n: 5e7, group: 10, as_testu01: true}, drop: 15, report: [chi2]}
  # sknuth_CollisionPermut
  - {id: 39, test: permutation_collision, params: {n: 1e7, group: 13, as_testu01: true}, repeat: 5, report: [sum]}
  - {id: 40, test: permutation_collision, params: {n: 1e7, group: 13, as_testu01: true}, drop: 15, repeat: 5, report: [sum]}
  # sknuth_MaxOft
  - {id: 41, test: maximum, params: {n: 1e7, group: 5, classes: 1e5, as_testu01: true}, repeat: 10, report: [chi2.sum, ad.ad]}
  - {id: 42, test: maximum, params: {n: 1e7, group: 10, classes: 1e5, as_testu01: true}, repeat: 5, report: [chi2.sum, ad.ad]}
  - {id: 43, test: maximum, params: {n: 1e7, group: 20, classes: 1e5, as_testu01: true}, report: [chi2, ad]}
  - {id: 44, test: maximum, params: {n: 1e7, group: 30, classes: 1e5, as_testu01: true}, report: [chi2, ad]}
  # svaria_SampleProd
  - {id: 45, test: sample_product, params: {n: 1e7, factors: 10, as_testu01: true}, report: [ad]}
  - {id: 46, test: sample_product, params: {n: 1e7, factors: 30, as_testu01: true}, report: [ad]}
  # svaria_SampleMean
  - {id: 47, test: sample_mean, params: {n: 1e7, terms: 20}, report: [ad]}
  # svaria_SampleCorr
  - {id: 48, test: correlation, params: {n: 5e8, lag: 1, centred: false}, report: [z]}
  # svaria_AppearanceSpacings
  - {id: 49, test: appearance_spacings, params: {n: 4e8, warm_up: 1e7, length: 15, as_testu01: true, bits: 30}, report: [z]}
  - {id: 50, test: appearance_spacings, params: {n: 1e8, warm_up: 1e7, length: 15, as_testu01: true, bits: 10}, drop: 20, report: [z]}
  # svaria_WeightDistrib
  - {id: 51, test: interval_weight, params: {n: 2e6, group: 256, low: 0, high: 1/8}, report: [chi2]}
  - {id: 52, test: interval_weight, params: {n: 2e6, group: 256, low: 0, high: 1/8}, drop: 8, report: [chi2]}
  - {id: 53, test: interval_weight, params: {n: 2e6, group: 256, low: 0, high: 1/8}, drop: 16, report: [chi2]}
  - {id: 54, test: interval_weight, params: {n: 2e6, group: 256, low: 0, high: 1/8}, drop: 24, report: [chi2]}
  # svaria_SumCollector
  - {id: 55, test: sum_collector, params: {n: 2e7, goal: 10}, report: [chi2]}
  # smarsa_MatrixRank
  - {id: 56, test: matrix_rank, params: {n: 1e6, rows: 60, columns: 60, bits: 30}, report: [chi2]}
  - {id: 57, test: matrix_rank, params: {n: 1e6, rows: 60, columns: 60, bits: 10}, drop: 20, report: [chi2]}
  - {id: 58, test: matrix_rank, params: {n: 50000, rows: 300, columns: 300, bits: 30}, report: [chi2]}
  - {id: 59, test: matrix_rank, params: {n: 50000, rows: 300, columns: 300, bits: 10}, drop: 20, report: [chi2]}
  - {id: 60, test: matrix_rank, params: {n: 2000, rows: 1200, columns: 1200, bits: 30}, report: [chi2]}
  - {id: 61, test: matrix_rank, params: {n: 2000, rows: 1200, columns: 1200, bits: 10}, drop: 20, report: [chi2]}
  # smarsa_Savir2
  - {id: 62, test: savir, params: {n: 2e7, top: 2^20, steps: 30}, report: [chi2]}
  # smarsa_GCD
  - {id: 63, test: gcd, params: {n: 1e8, bits: 30}, report: [chi2]}
  - {id: 64, test: gcd, params: {n: 4e7, bits: 20}, drop: 10, report: [chi2]}
  # swalk_RandomWalk1
  - {id: 65, test: random_walk, params: {n: 5e7, length: 90, bits: 30}, report: [ones, maximum, time_above, returns, crossings]}
  - {id: 66, test: random_walk, params: {n: 1e7, length: 90, bits: 10}, drop: 20, report: [ones, maximum, time_above, returns, crossings]}
  - {id: 67, test: random_walk, params: {n: 5e6, length: 1000, bits: 30}, report: [ones, maximum, time_above, returns, crossings]}
  - {id: 68, test: random_walk, params: {n: 1e6, length: 1000, bits: 10}, drop: 20, report: [ones, maximum, time_above, returns, crossings]}
  - {id: 69, test: random_walk, params: {n: 5e5, length: 10000, bits: 30}, report: [ones, maximum, time_above, returns, crossings]}
  - {id: 70, test: random_walk, params: {n: 1e5, length: 10000, bits: 10}, drop: 20, report: [ones, maximum, time_above, returns, crossings]}
  # scomp_LinearComp
  - {id: 71, test: linear_complexity, params: {n: 120_000, bits: 1}, report: [jumps, jump_sizes]}
  - {id: 72, test: linear_complexity, params: {n: 120_000, bits: 1}, drop: 29, report: [jumps, jump_sizes]}
  # scomp_LempelZiv
  - {id: 73, test: lempel_ziv, params: {n: 2^25, as_testu01: true, bits: 30}, repeat: 10, report: [sum]}
  # sspectral_Fourier3
  - {id: 74, test: fourier_power, params: {n: 50000, length: 2^14, as_testu01: true, bits: 30}, report: [ad]}
  - {id: 75, test: fourier_power, params: {n: 50000, length: 2^14, as_testu01: true, bits: 10}, drop: 20, report: [ad]}
  # sstring_LongestHeadRun
  - {id: 76, test: longest_run, params: {n: 1000, length: 10_000_020, as_testu01: true, bits: 30}, report: [chi2, longest]}
  - {id: 77, test: longest_run, params: {n: 300, length: 10_000_020, as_testu01: true, bits: 10}, drop: 20, report: [chi2, longest]}
  # sstring_PeriodsInStrings
  - {id: 78, test: string_periods, params: {n: 3e8, bits: 30}, report: [chi2]}
  - {id: 79, test: string_periods, params: {n: 3e8, bits: 15}, drop: 15, report: [chi2]}
  # sstring_HammingWeight2
  - {id: 80, test: block_balance, params: {length: 1e6, n: 100, bits: 30}, repeat: 100, report: [sum]}
  - {id: 81, test: block_balance, params: {length: 1e6, n: 100, bits: 10}, drop: 20, repeat: 30, report: [sum]}
  # sstring_HammingCorr
  - {id: 82, test: hamming_correlation, params: {length: 30, n: 5e8, bits: 30}, report: [z]}
  - {id: 83, test: hamming_correlation, params: {length: 300, n: 5e7, bits: 30}, report: [z]}
  - {id: 84, test: hamming_correlation, params: {length: 1200, n: 1e7, bits: 30}, report: [z]}
  # sstring_HammingIndep
  - {id: 85, test: hamming_independence, params: {length: 30, n: 3e8, bits: 30}, report: [chi2]}
  - {id: 86, test: hamming_independence, params: {length: 30, n: 1e8, bits: 10}, drop: 20, report: [chi2]}
  - {id: 87, test: hamming_independence, params: {length: 300, n: 3e7, bits: 30}, report: [chi2]}
  - {id: 88, test: hamming_independence, params: {length: 300, n: 1e7, bits: 10}, drop: 20, report: [chi2]}
  - {id: 89, test: hamming_independence, params: {length: 1200, n: 1e7, bits: 30}, report: [chi2]}
  - {id: 90, test: hamming_independence, params: {length: 1200, n: 1e6, bits: 10}, drop: 20, report: [chi2]}
  # sstring_Run
  - {id: 91, test: bit_runs, params: {n: 1e9, as_testu01: true, bits: 30}, report: [lengths, changes]}
  - {id: 92, test: bit_runs, params: {n: 1e9, as_testu01: true, bits: 10}, drop: 20, report: [lengths, changes]}
  # sstring_AutoCor
  - {id: 93, test: bit_autocorrelation, params: {n: 1_000_000_029, lag: 1, bits: 30}, repeat: 10, report: [sum]}
  - {id: 94, test: bit_autocorrelation, params: {n: 1e9, lag: 1, bits: 10}, drop: 20, repeat: 5, report: [sum]}
  - {id: 95, test: bit_autocorrelation, params: {n: 1_000_000_001, lag: 30, bits: 30}, repeat: 10, report: [sum]}
  - {id: 96, test: bit_autocorrelation, params: {n: 1_000_000_001, lag: 10, bits: 10}, drop: 20, repeat: 5, report: [sum]}
