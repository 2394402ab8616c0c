name: Release

on:
  push:
    tags: ["v[0-9]*", "[0-9]*"]

permissions:
  contents: write

jobs:
  release:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v5
      # HACS shows the tag as the version, and Home Assistant shows the manifest's.
      - name: Compare the tag with the manifest
        run: |
          if ! grep -qF "\"version\": \"${GITHUB_REF_NAME#v}\"" custom_components/i2c_led/manifest.json; then
            echo "::error::The tag $GITHUB_REF_NAME is not the version in manifest.json."
            exit 1
          fi
      - run: scripts/build-release
      - name: Publish the zip
        env:
          GH_TOKEN: ${{ github.token }}
        # A release that was made on GitHub's page pushes its tag too, and lacks only the zip.
        run: |
          if gh release view "$GITHUB_REF_NAME"; then
            gh release upload "$GITHUB_REF_NAME" dist/i2c_led.zip --clobber
          else
            gh release create "$GITHUB_REF_NAME" dist/i2c_led.zip --verify-tag --generate-notes
          fi
