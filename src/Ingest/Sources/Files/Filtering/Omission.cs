namespace Ingest.Sources.Files.Filtering;

/// <summary>Why a file or subfolder is left out.</summary>
internal enum Omission
{
    None,
    Excluded,
    NotIncluded,
    UnwantedName,

    /// <summary>It is the worker's own, such as the folder that loaded files are moved to.</summary>
    Own,
}
