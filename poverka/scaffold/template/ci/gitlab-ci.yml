# Copy to .gitlab-ci.yml, and commit poverka's wheel to wheels/.
simulate:
  image: python:3.12
  timeout: 20m
  script:
    - python -m pip install wheels/poverka-*.whl
    - KEEP_RUNS_IN=ci-archive pytest
  # The report matters most when a procedure has failed.
  after_script:
    - poverka allure ci-archive --output allure-site
  artifacts:
    when: always
    paths:
      - allure-site
      - ci-archive
