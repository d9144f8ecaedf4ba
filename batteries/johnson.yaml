format: 1
name: johnson
description: >-
  Johnson's tests of the generator (23, 0; 2^35+1): the bits are cut into 10-bit numbers, and three tests run on the
  same 28 blocks of 14,000, followed by a chi-square over the blocks.
view: recut:10
mode: shared
rows:
  - {id: frequency, test: frequency, params: {n: 14_000, radix: 1024}, repeat: 28}
  # `ones` counts the one bits in each block. `poker` counts them in each number: the poker test for binary digits.
  - {id: ones, test: block_balance, params: {n: 1, length: 140_000}, repeat: 28}
  - {id: poker, test: hamming_weight, params: {n: 14_000, length: 10}, repeat: 28}
