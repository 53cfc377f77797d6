using Ingest.Commands;

namespace Ingest.Cli.Help;

/// <summary>Commands that <c>ingest --help</c> shows under one title.</summary>
internal sealed record CommandSection(string Title, params IngestCommand[] Commands);
