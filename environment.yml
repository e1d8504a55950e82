# conda env create -f environment.yml && conda activate sepcore && sepcore lab
name: sepcore
channels:
  - conda-forge
dependencies:
  - python=3.12
  - pip
  - pip:
      - --editable .[workbook]
