# Every combination of three multipliers, two views, two batteries and two seeds: 24 runs.
format: 1
title: Multipliers for the modulus 2^64
generators:
  - source: lcg:c=1,m=2^64
    sweep: {a: [5^27, 6364136223846793005, 2^32+5]}
    label: LCG(2^64, {a}, 1)
views: [high32, "bits:16-47"]
batteries:
  - smallcrush
  - {battery: stream, length: 64MiB}
seeds: 1..2
