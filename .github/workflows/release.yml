# A tag such as v1.2.3 publishes the tarball and the image, each with its provenance and its bill of materials.
name: release

on:
  push:
    tags: ['v*']

permissions:
  contents: read

jobs:
  # What runs the dependencies' code may publish nothing.
  build:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
          fetch-depth: 0
      - uses: actions/setup-node@v7
        with:
          node-version: '20.20'
      - name: The tag must be the version
        run: test "$GITHUB_REF_NAME" = "v$(node -p 'require("./package.json").version')"
      - run: bash .ci/run
      - name: Pack
        run: |
          mkdir "$RUNNER_TEMP/release"
          npm pack --pack-destination "$RUNNER_TEMP/release"
          cp dist/sbom.cdx.json "$RUNNER_TEMP/release"
      - name: Build and start the image
        run: |
          docker build --tag grafsync --label "org.opencontainers.image.source=$GITHUB_SERVER_URL/$GITHUB_REPOSITORY" .
          test "v$(docker run --rm --network none grafsync --version)" = "$GITHUB_REF_NAME"
          docker save --output "$RUNNER_TEMP/release/image.tar" grafsync
      - uses: actions/upload-artifact@v6
        with:
          name: release
          path: ${{ runner.temp }}/release
          if-no-files-found: error

  publish:
    needs: build
    runs-on: ubuntu-latest
    timeout-minutes: 15
    permissions:
      attestations: write
      contents: write
      id-token: write
      packages: write
    steps:
      - uses: actions/download-artifact@v7
        with:
          name: release
      - name: Push the image
        id: image
        env:
          GH_TOKEN: ${{ github.token }}
        run: |
          name="ghcr.io/${GITHUB_REPOSITORY,,}"
          tagged="$name:${GITHUB_REF_NAME#v}"
          docker load --input image.tar
          docker tag grafsync "$tagged"
          docker login ghcr.io --username "$GITHUB_ACTOR" --password-stdin <<<"$GH_TOKEN"
          docker push "$tagged"
          pushed=$(docker inspect --format '{{index .RepoDigests 0}}' "$tagged")
          printf 'name=%s\ndigest=%s\n' "$name" "${pushed#*@}" >>"$GITHUB_OUTPUT"
      - name: Attest the tarball's provenance
        uses: actions/attest@v4
        with:
          subject-path: grafsync-*.tgz
      - name: Attest the tarball's bill of materials
        uses: actions/attest@v4
        with:
          subject-path: grafsync-*.tgz
          sbom-path: sbom.cdx.json
      - name: Attest the image's provenance
        uses: actions/attest@v4
        with:
          subject-name: ${{ steps.image.outputs.name }}
          subject-digest: ${{ steps.image.outputs.digest }}
      - name: Attest the image's bill of materials
        uses: actions/attest@v4
        with:
          subject-name: ${{ steps.image.outputs.name }}
          subject-digest: ${{ steps.image.outputs.digest }}
          sbom-path: sbom.cdx.json
      - name: Publish the release
        env:
          GH_TOKEN: ${{ github.token }}
        run: gh release create "$GITHUB_REF_NAME" grafsync-*.tgz sbom.cdx.json --repo "$GITHUB_REPOSITORY" --verify-tag --generate-notes
