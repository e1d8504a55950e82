"""The recursion of `power-gmm` against real time; joint-state against factorial decoding."""

from common import seconds, song

from sepcore import discriminant as joint
from sepcore import power_gmm

daisy = song("long-songs/daisy-daisy")
training = daisy.excerpt(0, 60).stems()

models = power_gmm.train_models(*training, daisy.sr, n_states=16)
power = power_gmm.analyse(daisy.mixture, daisy.sr).power
taken = seconds(lambda: power_gmm.recursive_estimate(power, models.voice, models.music, 7))
print(f"equation 12 at Q = 16: {daisy.duration / taken:.0f} times real time")

sources = joint.source_spectra(training, daisy.sr)
gmms = joint.train_sources(abs(sources) ** 2, 9)
model = joint.train_joint_states(joint.targets_of(sources), 81).model
power = joint.analyse(daisy.mixture, daisy.sr).power
factorial = seconds(lambda: joint.factorial_masks(power, gmms), 15)
discriminant = seconds(lambda: joint.discriminant_masks(power, model), 15)
print(f"decoding {daisy.duration:.0f} s: K = 81 {discriminant:.3f} s, Q = 9 {factorial:.3f} s")
