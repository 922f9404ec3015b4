"""From a tree of files to lazy waveforms.

`files` lists what each file holds, `channels` what each channel is, and `planning` joins them to
events as records. All three look at headers only. `samples` turns records into samples.
"""
