# L'Ecuyer and Simard's Alphabit. Row ids are TestU01's test numbers. A row that would exceed 10^9 samples is cut
# into equal blocks. Rows are left out where TestU01 leaves them out, or where the data is too short for their law.
format: 1
name: alphabit
description: TestU01's Alphabit, for hardware generators. Each row reads `--length` or the file; 2^25 bits by default.
note: >-
  As in TestU01, each word is floor(u * 2^32), so a source with fewer than 32 bits may fail on the bits that it lacks.
  TestU01 reads a file as big-endian words: for the same numbers, give `--input-format raw32be`.
view: widen:32,floor32
pad: zeros
length: 2^25 bits
if_short: omit
rows:
  - id: 1
    test: bit_serial
    params: {n: bits // (1 + bits // 1e9) if bits > 1e9 else bits, length: 2}
    repeat: 1 + bits // 1e9 if bits > 1e9 else 1
    report: [chi2|ad]
  - id: 2
    test: bit_serial
    params: {n: bits // (1 + bits // 1e9) if bits > 1e9 else bits, length: 4}
    repeat: 1 + bits // 1e9 if bits > 1e9 else 1
    report: [chi2|ad]
  - id: 3
    test: bit_serial
    params: {n: bits // (1 + bits // 1e9) if bits > 1e9 else bits, length: 8}
    repeat: 1 + bits // 1e9 if bits > 1e9 else 1
    report: [chi2|ad]
  - id: 4
    test: bit_serial
    params: {n: bits // (1 + bits // 1e9) if bits > 1e9 else bits, length: 16}
    repeat: 1 + bits // 1e9 if bits > 1e9 else 1
    report: [chi2|ad]
  - id: 5
    test: hamming_independence
    params: {n: words // (1 + words // 1e9), length: 16}
    repeat: 1 + words // 1e9
    report: [chi2|sum]
  - id: 6
    test: hamming_independence
    params: {n: words // (1 + words // 1e9) // 2, length: 32}
    repeat: 1 + words // 1e9
    report: [chi2|sum]
  - id: 7
    test: hamming_correlation
    params: {n: words // (1 + words // 1e9) // 2 * 2, length: 32}
    repeat: 1 + words // 1e9
    report: [z|sum]
  - id: 8
    test: random_walk
    params: {n: bits // 64 // (1 + bits // 64 // 1e9), length: 64}
    repeat: 1 + bits // 64 // 1e9
    when: bits // 64 >= 30
    report:
      - ones|ones.sum
      - maximum|maximum.sum
      - time_above|time_above.sum
      - returns|returns.sum
      - crossings|crossings.sum
  - id: 9
    test: random_walk
    params: {n: bits // 320 // (1 + bits // 320 // 1e9), length: 320}
    repeat: 1 + bits // 320 // 1e9
    when: bits // 320 >= 30
    report:
      - ones|ones.sum
      - maximum|maximum.sum
      - time_above|time_above.sum
      - returns|returns.sum
      - crossings|crossings.sum
