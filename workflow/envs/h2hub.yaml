# For --software-deployment-method conda; h2hub.post-deploy.sh installs the packages.
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
