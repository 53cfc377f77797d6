using Ingest.Parsers.Records;

namespace Ingest.Parsers.Inspecting;

/// <summary>Bytes that an inspection could not read as good records.</summary>
/// <param name="ShowFields">
/// Shows the fields that could be read of the record that starts there, if any. Call it at once, or not at all.
/// </param>
internal sealed record FoundDamage(Reject Reject, Action<ITreeView> ShowFields)
{
    /// <summary>The input fails as a whole, so nothing follows, and the reject's size means nothing.</summary>
    public bool IsFatal { get; init; }

    /// <summary>Damage whose fields, if it has any, are shown with the tree that they belong to.</summary>
    public static FoundDamage InTree(Reject reject) => new(reject, ShowFields: _ => { });
}
