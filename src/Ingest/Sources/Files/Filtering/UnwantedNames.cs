using System.Collections.Frozen;

namespace Ingest.Sources.Files.Filtering;

/// <summary>What lies in a folder of logs and is no log: what systems and editors leave there, and layouts.</summary>
internal static class UnwantedNames
{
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

    public static bool Has(ReadOnlySpan<char> name) =>
        IsTemporary(name) || EndsWithAny(name, OtherEndings) || Names.Contains(name) || name is ['#', _, .., '#'];

    public static bool IsTemporary(ReadOnlySpan<char> name) =>
        EndsWithAny(name, TemporaryEndings) || name.StartsWith('.') || name.StartsWith("~$");

    public static bool EndsWithAny(ReadOnlySpan<char> name, string[] endings)
    {
        foreach (var ending in endings)
        {
            if (name.EndsWith(ending, StringComparison.OrdinalIgnoreCase))
            {
                return true;
            }
        }

        return false;
    }
}
