using Ingest.Parsers.Diagnostics;

namespace Ingest.Parsers.Language.Files;

/// <summary>The files of this computer, and a set of built-in layouts.</summary>
internal sealed class DiskFiles(EmbeddedLayouts builtIn) : ILayoutFiles
{
    public const int MaxFileBytes = 16 << 20;

    /// <summary>Its built-in layouts are those that belong to the language.</summary>
    public static readonly DiskFiles Default = new(EmbeddedLayouts.Common);

    public PathKind KindOf(string path)
    {
        if (File.Exists(path))
        {
            return HasLength(new FileInfo(path)) ? PathKind.File : PathKind.Unsized;
        }

        return Directory.Exists(path) ? PathKind.Folder : PathKind.Missing;
    }

    public ReadOnlySpan<byte> ReadBytes(string path, string what)
    {
        var subject = $"The {what} '{path}'";
        if (Directory.Exists(path))
        {
            throw new UsageException($"{subject} is a folder; name a file.");
        }

        try
        {
            return ReadToEnd(path, subject);
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException or ArgumentException)
        {
            throw new UsageException($"{subject} does not exist.");
        }
        catch (UnauthorizedAccessException)
        {
            throw new UsageException($"{subject} cannot be read: permission denied.");
        }
        catch (IOException error)
        {
            throw new UsageException($"{subject} cannot be read: {error.Message}");
        }
    }

    public SourceText? FindBuiltIn(string name) =>
        builtIn.FindText(name) is { } text ? new SourceText($"<built-in>/{name}.ksy", text) { IsBuiltIn = true } : null;

    private static bool HasLength(FileInfo file)
    {
        try
        {
            var target = (FileInfo?)file.ResolveLinkTarget(returnFinalTarget: true) ?? file;
            return target.Length > 0;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return false;
        }
    }

    /// <summary>Checks the size while it reads, as a pipe or a device has no length to check beforehand.</summary>
    private static ReadOnlySpan<byte> ReadToEnd(string path, string subject)
    {
        using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
        var content = new MemoryStream();
        var block = new byte[16 << 10];
        for (var count = file.Read(block); count > 0; count = file.Read(block))
        {
            content.Write(block, 0, count);
            if (content.Length > MaxFileBytes)
            {
                throw new UsageException(
                    $"{subject} is over {MaxFileBytes >> 20} MB, too large to be one. Are two arguments swapped?"
                );
            }
        }

        return content.GetBuffer().AsSpan(0, (int)content.Length);
    }
}
