namespace Ingest.Sources.Files.Stores;

/// <summary>Which <see cref="ObjectSeal"/> to take when an object is opened.</summary>
internal enum Sealing
{
    None,
    ByVersion,

    /// <summary>With a hash of the content too, as a seal by version has failed on this object before.</summary>
    ByContent,
}
