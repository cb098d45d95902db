# Copy to .github/workflows/simulate.yml, and commit poverka's wheel to wheels/.
name: Simulated verifications
on: [push, pull_request]
permissions:
  contents: read
jobs:
  simulate:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: python -m pip install wheels/poverka-*.whl
      - run: KEEP_RUNS_IN=ci-archive pytest
      # The report matters most when a procedure has failed.
      - if: ${{ !cancelled() }}
        run: poverka allure ci-archive --output allure-site
      - if: ${{ !cancelled() }}
        uses: actions/upload-artifact@v4
        with:
          name: allure-report
          path: |
            allure-site
            ci-archive
