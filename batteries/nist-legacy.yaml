format: 1
name: nist-legacy
description: >-
  The 15 tests of NIST SP 800-22 rev. 1a with the constants of NIST's program, on sequences of a million bits: all that
  a file holds, else 100. `-b nist-legacy:length=1e5,n=20` sets their length and their number.
extends: nist:legacy=true
