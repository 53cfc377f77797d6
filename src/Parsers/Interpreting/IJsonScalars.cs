using System.Text.Json;

namespace Ingest.Parsers.Interpreting;

/// <summary>Writes some scalars of a tree in another form than their raw one.</summary>
internal interface IJsonScalars
{
    /// <summary>False, with nothing written, for a value that keeps its raw form.</summary>
    bool TryWrite(Utf8JsonWriter json, Value? value, Place place);
}
