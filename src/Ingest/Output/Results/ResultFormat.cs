namespace Ingest.Output.Results;

internal enum ResultFormat
{
    Table,
    Tsv,
    Csv,
    Json,
}
