# The SmallCrush column of Table I in L'Ecuyer and Simard, "TestU01: a C library for empirical testing of random
# number generators" (2007; the authors' preprint). `published` is their count of failures (and suspects).
format: 1
title: SmallCrush counts beside those of L'Ecuyer and Simard (2007)
batteries: [smallcrush]
seeds: [1]
generators:
  - source: lcg:a=16598013,c=12820163,m=2^24
    label: LCG(2²⁴, 16598013, 12820163)
    published: {smallcrush: 14}
  - source: randu
    label: LCG(2³¹, 65539, 0)
    published: {smallcrush: 14}
  - source: lcg69069
    label: LCG(2³², 69069, 1)
    published: {smallcrush: 11 (2)}
  - source: lcg:a=1099087573,m=2^32,bits=32
    label: LCG(2³², 1099087573, 0)
    published: {smallcrush: 13}
  - source: lcg:a=5^13,m=2^46
    label: LCG(2⁴⁶, 5¹³, 0)
    published: {smallcrush: 5}
  - source: drand48
    label: LCG(2⁴⁸, 25214903917, 11)
    published: {smallcrush: 4}
  - source: java-double
    label: java.util.Random nextDouble
    published: {smallcrush: 1}
  - source: nag
    label: LCG(2⁵⁹, 13¹³, 0)
    published: {smallcrush: 1}
  - source: lcg:a=5^19,c=1,m=2^63
    label: LCG(2⁶³, 5¹⁹, 1)
    published: {smallcrush: 0}
  - source: minstd
    label: LCG(2³¹−1, 16807, 0)
    published: {smallcrush: 3}
  - source: imsl
    label: LCG(2³¹−1, 397204094, 0)
    published: {smallcrush: 2}
  - source: fishman-moore
    label: LCG(2³¹−1, 742938285, 0)
    published: {smallcrush: 2}
  - source: wichmann-hill
    label: Wichmann-Hill
    published: {smallcrush: 1}
  - source: mrg32k3a
    label: MRG32k3a
    published: {smallcrush: 0}
  - source: lfib:r=55,s=24,m=2^31
    label: LFib(2³¹, 55, 24, +)
    published: {smallcrush: 2}
  - source: lfib:r=607,s=273,m=2^48
    label: LFib(2⁴⁸, 607, 273, +)
    published: {smallcrush: 0}
  - source: unix-random
    label: Unix random (128-byte state)
    published: {smallcrush: 2}
  - source: swb
    label: SWB(2²⁴, 10, 24)
    # SmallCrush reads 30 bits of each number and this generator gives 24, so it also runs with pairs of outputs joined.
    views: [none, "join:2"]
    published: {smallcrush: 2}
  - source: mt19937
    label: MT19937
    published: {smallcrush: 0}
  - source: well1024a
    label: WELL1024a
    published: {smallcrush: 0}
  - source: lfsr113
    label: LFSR113
    published: {smallcrush: 0}
  - source: xorshift32
    label: xorshift32 (13, 17, 5)
    published: {smallcrush: 5}
  - source: xorshift64
    label: xorshift64 (13, 7, 17)
    published: {smallcrush: 1}
  - source: kiss99
    label: KISS99
    published: {smallcrush: 0}
