# The fixed version of each source in faulty.yaml: every check passes.
format: 1
checks:
  - {id: v8, source: xorshift128+, view: high32}
  - {id: interleaved-pcg, source: "generators.py:InterleavedPCG:mended=1"}
  - {id: forked, source: "generators.py:Forked:mended=1", battery: seeds}
  - {id: dot-net, source: "generators.py:DotNet:mended=1", battery: seeds}
  - {id: pharo, source: "generators.py:Pharo:mended=1", battery: seeds}
  - {id: xor-keys, source: "generators.py:XorKeys:mended=1", battery: seeds}
  - {id: added-tasks, source: "generators.py:AddedTasks:mended=1", battery: seeds}
  - {id: modulo, source: "python:samplers.py:modulo(mended=True)", dist: "randint(0, 3e9)"}
  - {id: scaled-byte, source: "python:samplers.py:scaled_byte(mended=True)", dist: "randint(0, 31)"}
  - {id: full-range, source: "python:samplers.py:full_range(mended=True)", dist: "randint(0, 2^32)"}
  - {id: rounding, source: "python:samplers.py:rounding(mended=True)", dist: "randint(0, 2^33 // 5)"}
  - {id: short-float32, source: "python:samplers.py:short_float32(mended=True)", dist: uniform}
  - {id: rounded-float32, source: "python:samplers.py:rounded_float32(mended=True)", dist: uniform}
  - {id: normal-ziggurat, source: "python:samplers.py:normal_ziggurat(mended=True)", dist: norm}
  - {id: exponential-ziggurat, source: "python:samplers.py:exponential_ziggurat(mended=True)", dist: expon}
  - {id: turns-negative, source: "python:samplers.py:turns_negative(mended=True)", dist: uniform}
  - {id: box-muller, source: "python:samplers.py:box_muller(mended=True)", dist: norm}
