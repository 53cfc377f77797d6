namespace Ingest.Formats.Importing.Proto;

internal enum Presence
{
    /// <summary>A field that is left out has its default.</summary>
    Implicit,
    Optional,
    Required,
    Repeated,
}
