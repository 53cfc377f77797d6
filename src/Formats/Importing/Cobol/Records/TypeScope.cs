using Ingest.Formats.Importing.Ksy;

namespace Ingest.Formats.Importing.Cobol.Records;

/// <summary>A type of the layout that is being filled with the items of a group.</summary>
/// <param name="Path">The ids that lead to it from the record's type.</param>
internal sealed record TypeScope(KsyType Type, string[] Path)
{
    public NameScope Ids { get; init; } = new();

    /// <summary>The offset in the record at which the type's stream begins.</summary>
    public long Start { get; init; }

    /// <summary>Its stream can end early, and what lies beyond the end is NULL.</summary>
    public bool MayBeShort { get; init; }

    /// <summary>Its items share their bytes, so each is an instance with a position.</summary>
    public bool IsOverlay { get; init; }

    /// <summary>It lies within an overlay, so its bytes may be those of another form.</summary>
    public bool IsLenient { get; init; }

    /// <summary>The expression with which this type reaches a field, given the path from the record's type.</summary>
    public string PathTo(string[] field)
    {
        var shared = Path.AsSpan().CommonPrefixLength(field);
        return string.Join('.', Enumerable.Repeat("_parent", Path.Length - shared).Concat(field[shared..]));
    }
}
