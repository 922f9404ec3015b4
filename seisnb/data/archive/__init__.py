"""From a tree of files to lazy waveforms.

`index` lists what each file holds, `metadata` what each channel is, and `plan` joins them to
events as records. All three look at headers only. `reader` turns records into samples.
"""
