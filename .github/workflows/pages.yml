# Publishes the dashboard on GitHub Pages. Start it by hand, under Actions. See docs/teaching.md.
name: Publish the site

on:
  workflow_dispatch:
    inputs:
      lessons:
        description: A folder of your own lessons in this repository, if any
        default: ""

permissions:
  contents: read
  pages: write
  id-token: write

concurrency: pages

jobs:
  publish:
    runs-on: ubuntu-latest
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.13"
      - uses: actions/setup-node@v4
        with:
          node-version: "22"
      - run: pip install .
      - run: isingchain site _site ${LESSONS:+--lessons "$LESSONS"}
        env:
          LESSONS: ${{ inputs.lessons }}
      - uses: actions/upload-pages-artifact@v3
      - uses: actions/deploy-pages@v4
        id: deployment
