namespace Ingest.Sinks.UserSql;

internal sealed record ResultColumn(string Name, ValueForm Form);
