# L'Ecuyer and Simard's Rabbit. Row ids are TestU01's test numbers, and the sizes follow TestU01's rules for any
# number of bits. Rows are left out where TestU01 leaves them out, or where the data is too short for their law.
format: 1
name: rabbit
description: TestU01's Rabbit, for files of bits. Each row reads up to `--length` or the file; 2^25 bits by default.
note: >-
  As in TestU01, each word is floor(u * 2^32), so a source with fewer than 32 bits may fail on the bits that it lacks.
  TestU01 reads a file as big-endian words: for the same numbers, give `--input-format raw32be`.
  Row 1 gives TestU01's p-value, which is too extreme, and is judged by the true one beside it, `exact`.
view: widen:32,floor32
pad: zeros
length: 2^25 bits
if_short: omit
rows:
  - id: 1
    # TestU01's Poisson law has a third of the true variance here. The true p-value is shown beside it as `exact`.
    test: bit_collision
    params:
      n: bits // (1 + bits // 1e7) // 32 * 32
      length: ilog2((bits // (1 + bits // 1e7) // 32 * 32)^2 / 200)
      as_testu01: true
    repeat: min(1 + bits // 1e7, 30)
    report: [collisions|sum]
  - id: 2
    test: bit_match
    params:
      n: words // (1 + words // 4e6) // 2
      sets: min(1 + words // 4e6, 25)
      dimension: 2
      as_testu01: true
  - id: 3
    test: bit_match
    params:
      n: words // (1 + words // 4e6) // 4
      sets: min(1 + words // 4e6, 25)
      dimension: 4
      as_testu01: true
  - id: 4
    # `length` is the longest divisor of 30 bits whose every pattern is expected 20 times. Half of the words are
    # the warm-up.
    test: appearance_spacings
    params:
      bits: 30
      length: 15 if words > 327680 else 10 if words > 6826 else 6 if words > 256 else 5 if words > 106 else 3
      n: &half >-
        words // (1 + words // 2e9) // 2
        * (2 if words > 327680 else 3 if words > 6826 else 5 if words > 256 else 6 if words > 106 else 10)
      warm_up: *half
      as_testu01: true
  - id: 5
    test: linear_complexity
    params:
      n: min(10000 + isqrt(4 * bits), bits, 300000) // 32 * 32
    report: [jump_sizes, jumps]
  - id: 6
    test: lempel_ziv
    params:
      n: 2^min(ilog2(bits), 28)
      as_testu01: true
  - id: 7
    test: fourier_peaks
    params:
      n: 2^min(ilog2(bits), 20)
      as_testu01: true
  - id: 8
    test: fourier_power
    params:
      length: 2^max(5, min(ilog2((isqrt(2 * bits) + 1) / 2), 14))
      n: min(bits // (2^max(5, min(ilog2((isqrt(2 * bits) + 1) / 2), 14)) + 32), 300000)
      as_testu01: true
    report: [ad]
  - id: 9
    test: longest_run
    params:
      n: 600 if bits // 600 > 100000 else 60 if bits // 600 > 1000 else 30
      length: min(bits, 1e11) // 600 * (1 if bits // 600 > 100000 else 10 if bits // 600 > 1000 else 20) // 32 * 32
      as_testu01: true
    when: bits // 600 * 20 >= 1032
    report: [chi2]
  - id: 10
    test: string_periods
    params:
      n: min(words, 4e9) // (1 + min(words, 4e9) // 1e9)
      bits: 31
    repeat: 1 + min(words, 4e9) // 1e9
    when: words >= 30
    report: [chi2|sum]
  - id: 11
    test: hamming_weight
    params: {n: words // (1 + words // 1e9), length: 32}
    repeat: min(1 + words // 1e9, 10)
    when: words >= 30
    report: [chi2|sum]
  - id: 12
    test: hamming_correlation
    params: {n: words // (1 + words // 1e9), length: 32}
    repeat: min(1 + words // 1e9, 10)
    report: [z|sum]
  - id: 13
    test: hamming_correlation
    params: {n: bits // 64 // (1 + bits // 64e9), length: 64}
  - id: 14
    test: hamming_correlation
    params: {n: bits // 128 // (1 + bits // 32e9), length: 128}
  - id: 15
    test: hamming_independence
    params: {n: words // (1 + words // 1e9), length: 16}
    repeat: min(1 + words // 1e9, 5)
    when: words >= 30
    report: [chi2|sum]
  - id: 16
    test: hamming_independence
    params: {n: bits // 64 // (1 + bits // 32e9), length: 32}
    when: bits // 64 >= 30
  - id: 17
    test: hamming_independence
    params: {n: bits // 128 // (1 + bits // 12.8e9), length: 64}
    when: bits // 128 >= 30
  - id: 18
    test: bit_autocorrelation
    params: {n: (bits // (1 + bits // 1e9) - 1) // 32 * 32 - 1, lag: 1}
    repeat: min(1 + bits // 1e9, 100)
    report: [z|sum]
  - id: 19
    test: bit_autocorrelation
    params: {n: (bits // (1 + bits // 1e9) - 2) // 32 * 32 - 2, lag: 2}
    repeat: min(1 + bits // 1e9, 100)
    report: [z|sum]
  - id: 20
    test: bit_runs
    params: {n: bits // 5 // (1 + bits // 5e9), as_testu01: true}
    repeat: min(1 + bits // 5e9, 20)
    report: [lengths|lengths.sum, changes|changes.sum]
  - id: 21
    test: matrix_rank
    params:
      n: min(bits // 32^2, 5e7)
      rows: 32
      columns: 32
    when: bits // 32^2 >= 50
    report: [chi2]
  - id: 22
    test: matrix_rank
    params:
      n: min(bits // 320^2, 3e5)
      rows: 320
      columns: 320
    when: bits // 320^2 >= 50
    report: [chi2]
  - id: 23
    test: matrix_rank
    params:
      n: min(bits // 1024^2, 2e4)
      rows: 1024
      columns: 1024
    when: bits // 1024^2 >= 50
    report: [chi2]
  - id: 24
    # With little data the walks are shorter, so that there are still 100 of them.
    test: random_walk
    params:
      n: min(bits // 128, 5e8) if bits >= 12800 else bits // 64 if bits >= 6400 else words
      length: 128 if bits >= 12800 else 64 if bits >= 6400 else 2^min(ilog2(bits // 128 * 128 / 100), 5)
    when: words >= 30
  - id: 25
    test: random_walk
    params:
      n: min(bits // 1024, 5e7)
      length: 1024
    when: bits // 1024 >= 30
  - id: 26
    test: random_walk
    params:
      n: min(bits // 10016, 5e6)
      length: 10016
    when: bits // 10016 >= 30
