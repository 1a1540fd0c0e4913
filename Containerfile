# i2pbook's server and proxy. compose.yaml runs it beside i2pd, and docs/home-server.md explains both.
ARG BUILDER=node:22-bookworm-slim
ARG BASE=debian:bookworm-slim

FROM ${BUILDER} AS build
WORKDIR /source
COPY cli.ts deno.json deno.lock mod.ts ./
COPY app app
COPY db db
COPY lib lib
COPY packaging packaging
RUN npx -y deno@2.9.6 task install /usr/local

FROM ${BASE}
COPY --from=build /usr/local/lib/i2pbook /usr/local/lib/i2pbook
COPY --from=build /usr/local/bin/i2pbook /usr/local/bin/i2pbook
RUN useradd --uid 1000 --home-dir /data i2pbook && install -d -o i2pbook -g i2pbook -m 700 /data
USER 1000:1000
WORKDIR /data

# The book and all that belongs to it are in /data. The proxy stays closed until
# I2PBOOK_PROXY_HOST and I2PBOOK_PROXY_ALLOW say who may use it.
ENV I2PBOOK_DB=/data/book.db \
    I2PBOOK_HOST=0.0.0.0 \
    I2PBOOK_PAGE_URL=http://127.0.0.1:7690 \
    I2PBOOK_PROXY_PORT=7691 \
    DENO_DIR=/tmp/deno
EXPOSE 7690 7691

HEALTHCHECK --interval=1m --start-period=20s CMD ["i2pbook", "status", "--server-only"]
# With --unattended the server prints no token.
CMD ["i2pbook", "serve", "--unattended", "--no-log-file"]
