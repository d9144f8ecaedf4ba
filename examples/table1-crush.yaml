# The Crush column of Table I in L'Ecuyer and Simard, "TestU01: a C library for empirical testing of random number
# generators" (2007; the authors' preprint), for six generators.
# `published` is their count of failures (and suspects).
format: 1
title: Crush counts beside those of L'Ecuyer and Simard (2007)
batteries: [crush]
seeds: [1]
generators:
  - source: drand48
    label: LCG(2⁴⁸, 25214903917, 11)
    published: {crush: 21 (1)}
  - source: nag
    label: LCG(2⁵⁹, 13¹³, 0)
    published: {crush: 10 (1)}
  - source: lcg:a=5^19,c=1,m=2^63
    label: LCG(2⁶³, 5¹⁹, 1)
    published: {crush: 5}
  - source: mt19937
    label: MT19937
    published: {crush: 2}
  - source: lfsr113
    label: LFSR113
    published: {crush: 6}
  - source: xorshift64
    label: xorshift64 (13, 7, 17)
    published: {crush: 8 (1)}
