# docker build --tag grafsync .
FROM node:24-bookworm-slim AS build
WORKDIR /build
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY . .
RUN npm run build

FROM node:24-bookworm-slim
# git and ssh are for `watch --git`. tini collects the processes that git leaves behind when it is ended.
RUN apt-get update \
    && apt-get install --yes --no-install-recommends ca-certificates git openssh-client tini \
    && rm -rf /var/lib/apt/lists/*
COPY --from=build /build/package.json /build/LICENSE /opt/grafsync/
COPY --from=build /build/dist /opt/grafsync/dist
COPY --from=build /build/schemas /opt/grafsync/schemas
COPY --from=build /build/examples /opt/grafsync/examples
RUN ln -s /opt/grafsync/dist/grafsync.cjs /usr/local/bin/grafsync
# The user "node", by number, so that Kubernetes can tell that it is not root.
USER 1000:1000
WORKDIR /repository
EXPOSE 9464
ENTRYPOINT ["tini", "--", "grafsync"]
CMD ["--help"]
