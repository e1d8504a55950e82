# Dependencies only: pip runs inside binder/ here, so postBuild installs the package itself.
name: sepcore
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.12
  - anywidget>=0.9.18
  - cloudpickle>=3
  - ipykernel>=6.5,!=7.0.*
  - ipywidgets>=8.1
  - joblib>=1.4
  - jupyter_client>=8
  - jupyterlab>=4.4
  - librosa>=0.11
  - libsndfile>=1.2  # writes MP3
  - matplotlib-base>=3.9  # matplotlib, without Qt
  - nbclient>=0.10
  - nbconvert>=7.16
  - nbformat>=5.9
  - numba>=0.60
  - numpy>=2.0
  - pillow>=10
  - pooch>=1.8
  - psutil>=5.9
  - pysoundfile>=0.13  # soundfile
  - requests>=2.32
  - scikit-learn>=1.5
  - scipy>=1.13
  - soxr-python>=0.5  # soxr; conda's "soxr" is the C library
  - threadpoolctl>=3.5
  - tqdm>=4.66
  - urllib3>=2
  - pip
  - pip:
      - av>=14,!=17.1.*,!=18.0.*,!=18.1.0,!=19.0.0,!=19.0.1  # conda-forge may have only those left out
      - stempeg>=0.2.4  # conda-forge's build leaves out the song that we want it for
      - ziamath>=0.13
