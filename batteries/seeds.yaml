format: 1
name: seeds
description: Compares the streams from nearby seeds, and the streams that a generator splits off. A few seconds.
# The sizes grow with --length. certify uses 2^21 words at the level quick, 2^24 at standard and 2^26 at deep.
length: 2^21words
rows:
  - {id: first-small, test: first_outputs, params: {related: small, n: "max(words // 512, 1024)"}}
  - {id: first-consecutive, test: first_outputs, params: {related: consecutive, n: "max(words // 512, 1024)"}}
  - {id: first-one-bit, test: first_outputs, params: {related: one-bit, n: "max(words // 512, 4096)"}}
  - {id: first-split, test: first_outputs, params: {related: split, n: "max(words // 4096, 512)"}}
  - {id: duplicates-small, test: duplicate_streams, params: {related: small, n: 1024}}
  - {id: duplicates-consecutive, test: duplicate_streams, params: {related: consecutive, n: "max(words // 2048, 256)"}}
  - {id: duplicates-split, test: duplicate_streams, params: {related: split, n: 256}}
  - {id: interleaved-small, test: interleaved_streams, params: {related: small, n: "min(words, 2^24)"}}
  - {id: interleaved-consecutive, test: interleaved_streams, params: {related: consecutive, n: "min(words, 2^24)"}}
  - {id: interleaved-one-bit, test: interleaved_streams, params: {related: one-bit, streams: 65, n: "min(words, 2^24)"}}
  - {id: interleaved-split, test: interleaved_streams, params: {related: split, n: "min(words, 2^24)"}}
  - {id: two-split, test: interleaved_streams, params: {related: split, streams: 2, n: "min(2 * words, 2^24)"}}
  - {id: many-split, test: interleaved_streams, params: {related: split, streams: 256, n: "min(words // 4, 2^24)"}}
  - {id: battery-consecutive, test: interleaved_battery, params: {related: consecutive, n: words}, when: words >= 2^24}
  - {id: battery-one-bit, test: interleaved_battery, params: {related: one-bit, streams: 65, n: words}, when: words >= 2^26}
  - {id: battery-split, test: interleaved_battery, params: {related: split, n: words}, when: words >= 2^24}
