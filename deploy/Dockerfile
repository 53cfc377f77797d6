# From the repository's root: docker build -f deploy/Dockerfile -t ingest:0.1.0 .
FROM --platform=$BUILDPLATFORM mcr.microsoft.com/dotnet/sdk:10.0 AS build
ARG TARGETARCH
WORKDIR /source
COPY . .
RUN dotnet publish src/Ingest -c Release --arch "$TARGETARCH" -o /opt/ingest

# The image holds no PostgreSQL, so the command needs INGEST_DB.
FROM mcr.microsoft.com/dotnet/aspnet:10.0
COPY --from=build /opt/ingest /opt/ingest
ENV PATH="/opt/ingest:$PATH" INGEST_LISTEN=0.0.0.0:9464 ASPNETCORE_HTTP_PORTS=
USER 1654
EXPOSE 9464
ENTRYPOINT ["ingest"]
CMD ["run", "--config", "/etc/ingest/ingest.yaml"]
