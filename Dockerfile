# A static binary in an empty image, run as nobody in particular.
#
#   docker build .                      compiles inside the golang image
#   docker build --target prebuilt .    takes dist/docker/diffnet, and pulls nothing

FROM scratch AS base
USER 65532:65532
ENTRYPOINT ["/diffnet"]

FROM base AS prebuilt
COPY dist/docker/diffnet /diffnet

FROM golang:1.26 AS compile
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
RUN CGO_ENABLED=0 go build -trimpath -ldflags="-s -w" -o /diffnet ./cmd/diffnet

FROM base AS from-source
COPY --from=compile /diffnet /diffnet
