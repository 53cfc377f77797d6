using System.Collections.Frozen;
using System.Text;

namespace Ingest.Sources.Files;

/// <summary>What lies in a folder of logs and is no log: what systems and editors leave there, and layouts.</summary>
internal static class UnwantedNames
{
    private const StringComparison AnyCase = StringComparison.OrdinalIgnoreCase;
    private const int DefinitionSampleBytes = 16 << 10;

    private static readonly string[] TemporaryEndings =
    [
        ".tmp",
        ".temp",
        ".part",
        ".partial",
        ".filepart",
        ".crdownload",
        ".swp",
        "~",
    ];

    /// <summary>Copied out of NTFS, a file's other streams become files. WSL writes their colon as U+F03A.</summary>
    private static readonly string[] OtherEndings =
    [
        ".ksy",
        ".lnk",
        ".swo",
        ".kate-swp",
        "___jb_tmp___",
        "___jb_old___",
        "Zone.Identifier",
        "Zone.Identifier:$DATA",
        ":encryptable",
        "\uf03aencryptable",
        ":com.dropbox.attrs",
        "@SynoEAStream",
        "@SynoResource",
    ];

    private static readonly FrozenSet<string>.AlternateLookup<ReadOnlySpan<char>> Names = FrozenSet
        .Create(
            StringComparer.OrdinalIgnoreCase,
            [
                "Thumbs.db",
                "ehthumbs.db",
                "ehthumbs_vista.db",
                "desktop.ini",
                "autorun.inf",
                "$RECYCLE.BIN",
                "RECYCLER",
                "System Volume Information",
                "IndexerVolumeGuid",
                "WPSettings.dat",
                "__MACOSX",
                "Icon\r",
                "Icon\uf00d",
                "Network Trash Folder",
                "Temporary Items",
                "TheVolumeSettingsFolder",
                "lost+found",
                "LOST.DIR",
                "@eaDir",
                "#recycle",
                "#snapshot",
                "@Recycle",
                "ingest.yaml",
                "ingest.yml",
            ]
        )
        .GetAlternateLookup<ReadOnlySpan<char>>();

    /// <summary>The extensions of what can be imported, each with a word that its definitions have.</summary>
    private static readonly (string[] Extensions, string Word)[] Definitions =
    [
        ([".h", ".hpp", ".c", ".cpp", ".ino"], "struct"),
        ([".pas", ".pp", ".dpr"], "record"),
        ([".cpy", ".cbl", ".cob"], " PIC"),
        ([".proto"], "message "),
    ];

    public static bool Has(ReadOnlySpan<char> name) =>
        IsTemporary(name) || EndsWithAny(name, OtherEndings) || Names.Contains(name) || name is ['#', _, .., '#'];

    public static bool IsTemporary(ReadOnlySpan<char> name) =>
        EndsWithAny(name, TemporaryEndings) || name.StartsWith('.') || name.StartsWith("~$");

    /// <summary>
    /// Whether it is source code that defines records. A log may have the same extension, so this looks inside.
    /// </summary>
    public static bool IsDefinition(string path)
    {
        foreach (var (extensions, word) in Definitions)
        {
            if (EndsWithAny(path, extensions))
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
            var sample = new byte[DefinitionSampleBytes];
            var start = sample.AsSpan(0, file.ReadAtLeast(sample, sample.Length, throwOnEndOfStream: false));
            var isText = !start.ContainsAnyInRange((byte)0, (byte)8);
            return isText && Encoding.Latin1.GetString(start).Contains(word, AnyCase);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            // Loading it will say what is wrong.
            return false;
        }
    }

    private static bool EndsWithAny(ReadOnlySpan<char> name, string[] endings)
    {
        foreach (var ending in endings)
        {
            if (name.EndsWith(ending, AnyCase))
            {
                return true;
            }
        }

        return false;
    }
}
