using System.Text;
using Ingest.Sources.Files.Filtering;

namespace Ingest.Sources.Files.Stores.Local;

/// <summary>Recognises source code that defines records, which users often keep beside their logs.</summary>
internal static class DefinitionFiles
{
    private const int SampleBytes = 16 << 10;

    /// <summary>The extensions of what can be imported, each with a word that its definitions have.</summary>
    private static readonly (string[] Extensions, string Word)[] Languages =
    [
        ([".h", ".hpp", ".c", ".cpp", ".ino"], "struct"),
        ([".pas", ".pp", ".dpr"], "record"),
        ([".cpy", ".cbl", ".cob"], " PIC"),
        ([".proto"], "message "),
    ];

    /// <summary>A log may have the same extension, so this looks inside.</summary>
    public static bool IsOne(string path)
    {
        foreach (var (extensions, word) in Languages)
        {
            if (UnwantedNames.EndsWithAny(path, extensions))
            {
                return FileStatus.Of(path) is { IsRegular: true } && IsTextWith(word, path);
            }
        }

        return false;
    }

    private static bool IsTextWith(string word, string path)
    {
        try
        {
            using var file = RawPaths.OpenRead(path);
            var sample = new byte[SampleBytes];
            var start = sample.AsSpan(0, file.ReadAtLeast(sample, sample.Length, throwOnEndOfStream: false));
            var isText = !start.ContainsAnyInRange((byte)0, (byte)8);
            return isText && Encoding.Latin1.GetString(start).Contains(word, StringComparison.OrdinalIgnoreCase);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            // Loading it will say what is wrong.
            return false;
        }
    }
}
