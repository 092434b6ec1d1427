# From a clone: conda env create -f environment.yml, conda activate glmkit, glmkit lab
name: glmkit
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - numpy>=2.2
  - scipy>=1.15
  - pandas>=2.2
  - formulaic>=1.2
  - pooch>=1.8
  - platformdirs>=4
  - requests>=2.31
  - openpyxl>=3.1
  - tqdm>=4.66
  - statsmodels>=0.14.5
  - sympy>=1.13
  - matplotlib>=3.9
  - pillow>=10.1
  - jupyterlab>=4.4
  - nbconvert>=7.16
  - nbformat>=5.11
  - pip
  - pip:
      - rdata>=1.0
      - jupyterlab-rise>=0.43
      - django-static-mathjax>=3.2.2,<4
      - -e .
