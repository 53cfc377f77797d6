using Ingest.Sources.Files.Hashing;

namespace Ingest.Sources.Files.Comparing;

/// <summary>What one reading of a whole file tells of it, by which it is told from a group of alike sources.</summary>
/// <param name="Node">Its place in the group's tree.</param>
internal sealed record ContentProfile(AlikeSources Group, ContentDigest Digest, ContentNode Node)
{
    /// <summary>Its node stands for all of its bytes.</summary>
    public bool IsKeptWhole => Node.End == Digest.Length;
}
