using Ingest.Parsers.Diagnostics;

namespace Ingest.Parsers.Language.Files;

internal enum PathKind
{
    Missing,
    Folder,
    File,

    /// <summary>A pipe, a device or an empty file. It may not give the same bytes twice.</summary>
    Unsized,
}

/// <summary>
/// Where layouts and all that they import are read from. An editor can lay its unsaved text over the disk by wrapping
/// <see cref="DiskFiles"/>.
/// </summary>
internal interface ILayoutFiles
{
    PathKind KindOf(string path);

    /// <param name="what">What the file is to the user, such as "layout", for messages.</param>
    /// <exception cref="UsageException">The file cannot be read.</exception>
    ReadOnlySpan<byte> ReadBytes(string path, string what);

    /// <param name="name">Such as <c>common/vlq_base128_le</c>.</param>
    SourceText? FindBuiltIn(string name);
}

internal static class LayoutFilesExtensions
{
    public static bool HasFile(this ILayoutFiles files, string path) =>
        files.KindOf(path) is PathKind.File or PathKind.Unsized;

    /// <exception cref="UsageException">The file cannot be read, or is not text.</exception>
    public static SourceText ReadText(this ILayoutFiles files, string path, string what) =>
        SourceText.FromBytes(files.ReadBytes(path, what), path, what);
}
