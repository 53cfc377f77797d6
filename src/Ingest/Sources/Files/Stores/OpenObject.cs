using Ingest.Formats.Inputs;

namespace Ingest.Sources.Files.Stores;

/// <summary>One version of an object, open for reading. The caller disposes the content.</summary>
/// <param name="Status">
/// Taken before the content's length, so that a write between the two makes the object look changed, not finished.
/// Null for a pipe.
/// </param>
internal sealed record OpenObject(Input Content, ObjectStatus? Status)
{
    /// <summary>A store need not find this out for an object that is opened as still growing.</summary>
    public WriterPresence Writers { get; init; } = WriterPresence.None;

    /// <summary>Null if none was asked for, or a program may still write to the object.</summary>
    public ObjectSeal? Seal { get; init; }
}
