# The ids are TestU01's row numbers, and `report` names the statistics that TestU01's summary counts.
# The comment above each group of rows is TestU01's name for the test.
format: 1
name: bigcrush
description: "TestU01's BigCrush: 106 rows and 160 statistics. Some minutes."
note: >-
  This battery keeps TestU01's rule, floor(u * 2^32), so a narrower source may fail because of the bits that it lacks.
  The p-values are TestU01's. Where a row also has the statistic `exact`, that one decides the row's status.
view: widen:32,floor32
pad: zeros
rows:
  # smarsa_SerialOver
  - {id: 1, test: serial, params: {n: 1e9, radix: 256, dimension: 3, overlapping: true, as_testu01: true}, report: [chi2]}
  - {id: 2, test: serial, params: {n: 1e9, radix: 256, dimension: 3, overlapping: true, as_testu01: true}, drop: 22, report: [chi2]}
  # smarsa_CollisionOver
  - {id: 3, test: collision, params: {n: 2e7, radix: 2^21, dimension: 2, overlapping: true, as_testu01: true}, repeat: 30, report: [sum]}
  - {id: 4, test: collision, params: {n: 2e7, radix: 2^21, dimension: 2, overlapping: true, as_testu01: true}, drop: 9, repeat: 30, report: [sum]}
  - {id: 5, test: collision, params: {n: 2e7, radix: 2^14, dimension: 3, overlapping: true, as_testu01: true}, repeat: 30, report: [sum]}
  - {id: 6, test: collision, params: {n: 2e7, radix: 2^14, dimension: 3, overlapping: true, as_testu01: true}, drop: 16, repeat: 30, report: [sum]}
  - {id: 7, test: collision, params: {n: 2e7, radix: 64, dimension: 7, overlapping: true, as_testu01: true}, repeat: 30, report: [sum]}
  - {id: 8, test: collision, params: {n: 2e7, radix: 64, dimension: 7, overlapping: true, as_testu01: true}, drop: 24, repeat: 30, report: [sum]}
  - {id: 9, test: collision, params: {n: 2e7, radix: 8, dimension: 14, overlapping: true, as_testu01: true}, repeat: 30, report: [sum]}
  - {id: 10, test: collision, params: {n: 2e7, radix: 8, dimension: 14, overlapping: true, as_testu01: true}, drop: 27, repeat: 30, report: [sum]}
  - {id: 11, test: collision, params: {n: 2e7, radix: 4, dimension: 21, overlapping: true, as_testu01: true}, repeat: 30, report: [sum]}
  - {id: 12, test: collision, params: {n: 2e7, radix: 4, dimension: 21, overlapping: true, as_testu01: true}, drop: 28, repeat: 30, report: [sum]}
  # smarsa_BirthdaySpacings
  - {id: 13, test: birthday_spacings, params: {n: 1e7, radix: 2^31, dimension: 2, as_testu01: true}, repeat: 100, report: [sum]}
  - {id: 14, test: birthday_spacings, params: {n: 2e7, radix: 2^21, dimension: 3, as_testu01: true}, repeat: 20, report: [sum]}
  - {id: 15, test: birthday_spacings, params: {n: 3e7, radix: 2^16, dimension: 4, as_testu01: true}, drop: 14, repeat: 20, report: [sum]}
  - {id: 16, test: birthday_spacings, params: {n: 2e7, radix: 512, dimension: 7, as_testu01: true}, repeat: 20, report: [sum]}
  - {id: 17, test: birthday_spacings, params: {n: 2e7, radix: 512, dimension: 7, as_testu01: true}, drop: 7, repeat: 20, report: [sum]}
  - {id: 18, test: birthday_spacings, params: {n: 3e7, radix: 256, dimension: 8, as_testu01: true}, drop: 14, repeat: 20, report: [sum]}
  - {id: 19, test: birthday_spacings, params: {n: 3e7, radix: 256, dimension: 8, as_testu01: true}, drop: 22, repeat: 20, report: [sum]}
  - {id: 20, test: birthday_spacings, params: {n: 3e7, radix: 16, dimension: 16, as_testu01: true}, repeat: 20, report: [sum]}
  - {id: 21, test: birthday_spacings, params: {n: 3e7, radix: 16, dimension: 16, as_testu01: true}, drop: 26, repeat: 20, report: [sum]}
  # snpair_ClosePairs
  - {id: 22, test: close_pairs, params: {n: 6e6, dimension: 3, pairs: 30, sets: 30}, report: [np, mnp, mnp1, mnp2, jumps, mnp2s]}
  - {id: 23, test: close_pairs, params: {n: 4e6, dimension: 5, pairs: 30, sets: 20}, report: [np, mnp, mnp1, mnp2, jumps, mnp2s]}
  - {id: 24, test: close_pairs, params: {n: 3e6, dimension: 9, pairs: 30, sets: 10}, report: [np, mnp, mnp1, mnp2, jumps, mnp2s]}
  - {id: 25, test: close_pairs, params: {n: 2e6, dimension: 16, pairs: 30, sets: 5}, report: [np, mnp, mnp1, mnp2, jumps, mnp2s]}
  # sknuth_SimpPoker
  - {id: 26, test: poker, params: {n: 4e8, radix: 8, hand: 8}, report: [chi2]}
  - {id: 27, test: poker, params: {n: 4e8, radix: 8, hand: 8}, drop: 27, report: [chi2]}
  - {id: 28, test: poker, params: {n: 1e8, radix: 32, hand: 32}, report: [chi2]}
  - {id: 29, test: poker, params: {n: 1e8, radix: 32, hand: 32}, drop: 25, report: [chi2]}
  # sknuth_CouponCollector
  - {id: 30, test: coupon, params: {n: 2e8, radix: 8, longest: 61}, report: [chi2]}
  - {id: 31, test: coupon, params: {n: 2e8, radix: 8, longest: 61}, drop: 10, report: [chi2]}
  - {id: 32, test: coupon, params: {n: 2e8, radix: 8, longest: 61}, drop: 20, report: [chi2]}
  - {id: 33, test: coupon, params: {n: 2e8, radix: 8, longest: 61}, drop: 27, report: [chi2]}
  # sknuth_Gap
  - {id: 34, test: gap, params: {n: 5e8, low: 0, high: 1/16}, report: [chi2]}
  - {id: 35, test: gap, params: {n: 3e8, low: 0, high: 1/32}, drop: 25, report: [chi2]}
  - {id: 36, test: gap, params: {n: 1e8, low: 0, high: 1/128}, report: [chi2]}
  - {id: 37, test: gap, params: {n: 1e7, low: 0, high: 1/1024}, drop: 20, report: [chi2]}
  # sknuth_Run
  - {id: 38, test: runs, params: {n: 1e9, direction: down, as_testu01: true}, repeat: 5, report: [sum]}
  - {id: 39, test: runs, params: {n: 1e9, direction: up, as_testu01: true}, drop: 15, repeat: 10, report: [sum]}
  # sknuth_Permutation
  - {id: 40, test: permutation, params: {n: 1e9, group: 3, as_testu01: true}, drop: 5, report: [chi2]}
  - {id: 41, test: permutation, params: {n: 1e9, group: 5, as_testu01: true}, drop: 5, report: [chi2]}
  - {id: 42, test: permutation, params: {n: 5e8, group: 7, as_testu01: true}, drop: 5, report: [chi2]}
  - {id: 43, test: permutation, params: {n: 5e8, group: 10, as_testu01: true}, drop: 10, report: [chi2]}
  # sknuth_CollisionPermut
  - {id: 44, test: permutation_collision, params: {n: 2e7, group: 14, as_testu01: true}, repeat: 20, report: [sum]}
  - {id: 45, test: permutation_collision, params: {n: 2e7, group: 14, as_testu01: true}, drop: 10, repeat: 20, report: [sum]}
  # sknuth_MaxOft
  - {id: 46, test: maximum, params: {n: 1e7, group: 8, classes: 1e5, as_testu01: true}, repeat: 40, report: [chi2.sum, ad.ad]}
  - {id: 47, test: maximum, params: {n: 1e7, group: 16, classes: 1e5, as_testu01: true}, repeat: 30, report: [chi2.sum, ad.ad]}
  - {id: 48, test: maximum, params: {n: 1e7, group: 24, classes: 1e5, as_testu01: true}, repeat: 20, report: [chi2.sum, ad.ad]}
  - {id: 49, test: maximum, params: {n: 1e7, group: 32, classes: 1e5, as_testu01: true}, repeat: 20, report: [chi2.sum, ad.ad]}
  # svaria_SampleProd
  - {id: 50, test: sample_product, params: {n: 1e7, factors: 8, as_testu01: true}, repeat: 40, report: [ad]}
  - {id: 51, test: sample_product, params: {n: 1e7, factors: 16, as_testu01: true}, repeat: 20, report: [ad]}
  - {id: 52, test: sample_product, params: {n: 1e7, factors: 24, as_testu01: true}, repeat: 20, report: [ad]}
  # svaria_SampleMean
  - {id: 53, test: sample_mean, params: {n: 2e7, terms: 30}, report: [ad]}
  - {id: 54, test: sample_mean, params: {n: 2e7, terms: 30}, drop: 10, report: [ad]}
  # svaria_SampleCorr
  - {id: 55, test: correlation, params: {n: 2e9, lag: 1, centred: false}, report: [z]}
  - {id: 56, test: correlation, params: {n: 2e9, lag: 2, centred: false}, report: [z]}
  # svaria_AppearanceSpacings
  - {id: 57, test: appearance_spacings, params: {n: 1e9, warm_up: 1e7, length: 15, as_testu01: true, bits: 3}, report: [z]}
  - {id: 58, test: appearance_spacings, params: {n: 1e9, warm_up: 1e7, length: 15, as_testu01: true, bits: 3}, drop: 27, report: [z]}
  # svaria_WeightDistrib
  - {id: 59, test: interval_weight, params: {n: 2e7, group: 256, low: 0, high: 1/4}, report: [chi2]}
  - {id: 60, test: interval_weight, params: {n: 2e7, group: 256, low: 0, high: 1/4}, drop: 20, report: [chi2]}
  - {id: 61, test: interval_weight, params: {n: 2e7, group: 256, low: 0, high: 1/4}, drop: 28, report: [chi2]}
  - {id: 62, test: interval_weight, params: {n: 2e7, group: 256, low: 0, high: 1/16}, report: [chi2]}
  - {id: 63, test: interval_weight, params: {n: 2e7, group: 256, low: 0, high: 1/16}, drop: 10, report: [chi2]}
  - {id: 64, test: interval_weight, params: {n: 2e7, group: 256, low: 0, high: 1/16}, drop: 26, report: [chi2]}
  # svaria_SumCollector
  - {id: 65, test: sum_collector, params: {n: 5e8, goal: 10}, report: [chi2]}
  # smarsa_MatrixRank
  - {id: 66, test: matrix_rank, params: {n: 1e6, rows: 30, columns: 30, bits: 5}, repeat: 10, report: [chi2.sum]}
  - {id: 67, test: matrix_rank, params: {n: 1e6, rows: 30, columns: 30, bits: 5}, drop: 25, repeat: 10, report: [chi2.sum]}
  - {id: 68, test: matrix_rank, params: {n: 5000, rows: 1000, columns: 1000, bits: 4}, report: [chi2]}
  - {id: 69, test: matrix_rank, params: {n: 5000, rows: 1000, columns: 1000, bits: 4}, drop: 26, report: [chi2]}
  - {id: 70, test: matrix_rank, params: {n: 80, rows: 5000, columns: 5000, bits: 15}, drop: 15, report: [chi2]}
  - {id: 71, test: matrix_rank, params: {n: 80, rows: 5000, columns: 5000, bits: 30}, report: [chi2]}
  # smarsa_Savir2
  - {id: 72, test: savir, params: {n: 1e7, top: 2^20, steps: 30}, drop: 10, repeat: 10, report: [sum]}
  # smarsa_GCD
  - {id: 73, test: gcd, params: {n: 5e7, bits: 30}, repeat: 10, report: [sum]}
  # swalk_RandomWalk1
  - {id: 74, test: random_walk, params: {n: 1e8, length: 50, bits: 5}, report: [ones, maximum, time_above, returns, crossings]}
  - {id: 75, test: random_walk, params: {n: 1e8, length: 50, bits: 5}, drop: 25, report: [ones, maximum, time_above, returns, crossings]}
  - {id: 76, test: random_walk, params: {n: 1e7, length: 1000, bits: 10}, report: [ones, maximum, time_above, returns, crossings]}
  - {id: 77, test: random_walk, params: {n: 1e7, length: 1000, bits: 10}, drop: 20, report: [ones, maximum, time_above, returns, crossings]}
  - {id: 78, test: random_walk, params: {n: 1e6, length: 10000, bits: 15}, report: [ones, maximum, time_above, returns, crossings]}
  - {id: 79, test: random_walk, params: {n: 1e6, length: 10000, bits: 15}, drop: 15, report: [ones, maximum, time_above, returns, crossings]}
  # scomp_LinearComp
  - {id: 80, test: linear_complexity, params: {n: 400_020, bits: 1}, report: [jumps, jump_sizes]}
  - {id: 81, test: linear_complexity, params: {n: 400_020, bits: 1}, drop: 29, report: [jumps, jump_sizes]}
  # scomp_LempelZiv
  - {id: 82, test: lempel_ziv, params: {n: 2^27, as_testu01: true, bits: 30}, repeat: 10, report: [sum]}
  - {id: 83, test: lempel_ziv, params: {n: 2^27, as_testu01: true, bits: 15}, drop: 15, repeat: 10, report: [sum]}
  # sspectral_Fourier3
  - {id: 84, test: fourier_power, params: {n: 1e5, length: 2^14, as_testu01: true, bits: 3}, report: [ad]}
  - {id: 85, test: fourier_power, params: {n: 1e5, length: 2^14, as_testu01: true, bits: 3}, drop: 27, report: [ad]}
  # sstring_LongestHeadRun
  - {id: 86, test: longest_run, params: {n: 1000, length: 10_000_020, as_testu01: true, bits: 3}, report: [chi2, longest]}
  - {id: 87, test: longest_run, params: {n: 1000, length: 10_000_020, as_testu01: true, bits: 3}, drop: 27, report: [chi2, longest]}
  # sstring_PeriodsInStrings
  - {id: 88, test: string_periods, params: {n: 5e8, bits: 10}, repeat: 10, report: [sum]}
  - {id: 89, test: string_periods, params: {n: 5e8, bits: 10}, drop: 20, repeat: 10, report: [sum]}
  # sstring_HammingWeight2
  - {id: 90, test: block_balance, params: {length: 1e6, n: 1000, bits: 3}, repeat: 10, report: [sum]}
  - {id: 91, test: block_balance, params: {length: 1e6, n: 1000, bits: 3}, drop: 27, repeat: 10, report: [sum]}
  # sstring_HammingCorr
  - {id: 92, test: hamming_correlation, params: {length: 30, n: 1e9, bits: 10}, drop: 10, report: [z]}
  - {id: 93, test: hamming_correlation, params: {length: 300, n: 1e8, bits: 10}, drop: 10, report: [z]}
  - {id: 94, test: hamming_correlation, params: {length: 1200, n: 1e8, bits: 10}, drop: 10, report: [z]}
  # sstring_HammingIndep
  - {id: 95, test: hamming_independence, params: {length: 30, n: 3e7, bits: 3}, repeat: 10, report: [sum]}
  - {id: 96, test: hamming_independence, params: {length: 30, n: 3e7, bits: 3}, drop: 27, repeat: 10, report: [sum]}
  - {id: 97, test: hamming_independence, params: {length: 300, n: 3e7, bits: 4}, report: [chi2]}
  - {id: 98, test: hamming_independence, params: {length: 300, n: 3e7, bits: 4}, drop: 26, report: [chi2]}
  - {id: 99, test: hamming_independence, params: {length: 1200, n: 1e7, bits: 5}, report: [chi2]}
  - {id: 100, test: hamming_independence, params: {length: 1200, n: 1e7, bits: 5}, drop: 25, report: [chi2]}
  # sstring_Run
  - {id: 101, test: bit_runs, params: {n: 2e9, as_testu01: true, bits: 3}, report: [lengths, changes]}
  - {id: 102, test: bit_runs, params: {n: 2e9, as_testu01: true, bits: 3}, drop: 27, report: [lengths, changes]}
  # sstring_AutoCor
  - {id: 103, test: bit_autocorrelation, params: {n: 1_000_000_029, lag: 1, bits: 3}, repeat: 10, report: [sum]}
  - {id: 104, test: bit_autocorrelation, params: {n: 1_000_000_027, lag: 3, bits: 3}, repeat: 10, report: [sum]}
  - {id: 105, test: bit_autocorrelation, params: {n: 1_000_000_029, lag: 1, bits: 3}, drop: 27, repeat: 10, report: [sum]}
  - {id: 106, test: bit_autocorrelation, params: {n: 1_000_000_027, lag: 3, bits: 3}, drop: 27, repeat: 10, report: [sum]}
