# Publishes the site. Choose "GitHub Actions" under Settings > Pages first; docs/site.md says more.
name: Site

on:
  push:
    branches: [main]
  workflow_dispatch:

permissions:
  contents: read

concurrency: site

jobs:
  build:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    env:
      SEPCORE_DATA: ${{ github.workspace }}/build/recordings
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - name: Keep the recordings from one run to the next
        uses: actions/cache@v4
        with:
          path: build/recordings
          key: recordings-${{ hashFiles('sepcore/data/downloads.tsv') }}
      - run: make site REPOSITORY="$GITHUB_SERVER_URL/$GITHUB_REPOSITORY"
      - uses: actions/upload-pages-artifact@v4
        with:
          path: site

  publish:
    needs: build
    runs-on: ubuntu-latest
    permissions:
      id-token: write
      pages: write
    environment:
      name: github-pages
      url: ${{ steps.pages.outputs.page_url }}
    steps:
      - id: pages
        uses: actions/deploy-pages@v4
