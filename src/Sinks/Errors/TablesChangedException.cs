namespace Ingest.Sinks.Errors;

/// <summary>A table is not as it was when it was last checked. Nothing was stored; prepare and write again.</summary>
internal sealed class TablesChangedException(string schema)
    : Exception($"the tables of schema '{schema}' were altered");
