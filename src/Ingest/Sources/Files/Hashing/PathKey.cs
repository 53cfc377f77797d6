using System.Text;

namespace Ingest.Sources.Files.Hashing;

/// <summary>What the ledger knows a path by. This is a stored format.</summary>
internal static class PathKey
{
    public static Guid Of(string schema, string path) =>
        ContentHasher.HashOf(Encoding.UTF8.GetBytes($"{schema}\0{path}"));
}
